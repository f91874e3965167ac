// The receiver's per-sample loops. Arguments of type usize are byte addresses; complex arrays alternate re and im.

export { filterFloat, filterInt8, filterInt16, filterMirrored, filterThreeSteps } from "./filters";
export { fitPeriods, subtract } from "./fit";
export { addPowers, applyHann, chirp, multiply, readBackwards, transform } from "./fourier";
export { countLargeFloat, countLargeInt8, countLargeInt16 } from "./levels";
export { innerProduct, interpolate } from "./replicas";
