import { messageOf } from "../../schemas/errors.js";
import type { UsbResource } from "../../schemas/visa.js";
import { LinkError } from "../scpi/link.js";

interface InResult {
  status: string;
  data?: DataView;
}

interface Alternate {
  interfaceClass: number;
  interfaceSubclass: number;
  endpoints: { endpointNumber: number; direction: "in" | "out"; type: string; packetSize: number }[];
}

interface Configuration {
  interfaces: { interfaceNumber: number; alternate: Alternate }[];
}

export interface ControlSetup {
  requestType: "class";
  recipient: "interface" | "endpoint";
  request: number;
  value: number;
  index: number;
}

/** The WebUSB calls in use, with the time-out argument that the `usb` package takes but does not declare. */
interface UsbDevice {
  readonly vendorId: number;
  readonly productId: number;
  readonly serialNumber?: string | null;
  readonly configuration?: Configuration | null;
  readonly configurations: Configuration[];
  open(): Promise<void>;
  close(): Promise<void>;
  detachKernelDriver(interfaceNumber: number): Promise<void>;
  attachKernelDriver(interfaceNumber: number): Promise<void>;
  claimInterface(interfaceNumber: number): Promise<void>;
  releaseInterface(interfaceNumber: number): Promise<void>;
  clearHalt(direction: "in" | "out", endpointNumber: number): Promise<void>;
  controlTransferIn(setup: ControlSetup, length: number, timeoutMs: number): Promise<InResult>;
  transferIn(endpointNumber: number, length: number, timeoutMs: number): Promise<InResult>;
  transferOut(
    endpointNumber: number,
    data: Uint8Array,
    timeoutMs: number,
  ): Promise<{ status: string; bytesWritten: number }>;
}

/** A device's USBTMC interface. Endpoint numbers are without the direction bit. */
export interface Port {
  device: UsbDevice;
  interfaceNumber: number;
  inEndpoint: number;
  outEndpoint: number;
  packetBytes: number;
}

export interface ClaimedPort extends Port {
  release(): Promise<void>;
}

const APPLICATION_CLASS = 0xfe;
const TEST_AND_MEASUREMENT_SUBCLASS = 3;

const PERMISSION_REMEDY =
  "On Linux, copy docs/60-twinband-usbtmc.rules from the twinband package to /etc/udev/rules.d/, " +
  "add this user to the group plugdev, and plug the instrument in again.";

const ignore = (): void => {};

async function listDevices(): Promise<UsbDevice[]> {
  const { usb } = await import("usb").catch((error) => {
    throw new Error(`The usb package does not load here (${messageOf(error)}). Reinstall twinband, or use the LAN.`);
  });
  try {
    // No `connect` listener waits for a device: on a host without a bus, adding one ends the process.
    return (await usb.getDevices()) as unknown as UsbDevice[];
  } catch (error) {
    throw new Error(
      `This host shows no USB bus (${messageOf(error)}). ` +
        "In a container or virtual machine, pass the bus through; or reach the instrument over the LAN.",
    );
  }
}

function portsOf(device: UsbDevice): Port[] {
  const configuration: Configuration | undefined = device.configuration ?? device.configurations[0];
  return (configuration?.interfaces ?? []).flatMap(({ interfaceNumber, alternate }) => {
    const bulk = alternate.endpoints.filter(({ type }) => type === "bulk");
    const input = bulk.find(({ direction }) => direction === "in");
    const output = bulk.find(({ direction }) => direction === "out");
    const usbtmc =
      alternate.interfaceClass === APPLICATION_CLASS && alternate.interfaceSubclass === TEST_AND_MEASUREMENT_SUBCLASS;
    if (!usbtmc || !input || !output) return [];
    const { endpointNumber: inEndpoint, packetSize: packetBytes } = input;
    return [{ device, interfaceNumber, inEndpoint, outEndpoint: output.endpointNumber, packetBytes }];
  });
}

function serialOf(device: UsbDevice): string | undefined {
  try {
    return device.serialNumber ?? undefined;
  } catch {
    return undefined;
  }
}

function nameOf(device: UsbDevice): string {
  const ids = [device.vendorId, device.productId].map((id) => `0x${id.toString(16).toUpperCase().padStart(4, "0")}`);
  return ["USB", ...ids, serialOf(device) ?? "?*", "INSTR"].join("::");
}

function mayBe(device: UsbDevice, { vendorId, productId, serial }: UsbResource, unreadable: boolean): boolean {
  const found = serialOf(device) ?? (unreadable ? serial : undefined);
  return (
    (vendorId ?? device.vendorId) === device.vendorId &&
    (productId ?? device.productId) === device.productId &&
    (serial === undefined || serial.toUpperCase() === found?.toUpperCase())
  );
}

async function findPort(resource: UsbResource): Promise<Port> {
  const ports: Port[] = [];
  const unreadable: UsbDevice[] = [];
  for (const device of await listDevices()) {
    try {
      ports.push(...portsOf(device));
    } catch {
      // Reading the descriptors opens the device, and most of a host's devices are closed to its users.
      if (mayBe(device, resource, true)) unreadable.push(device);
    }
  }
  const names = (list: Port[]): string => [...new Set(list.map(({ device }) => nameOf(device)))].join(", ");
  const matches = ports.filter(
    ({ device, interfaceNumber }) =>
      mayBe(device, resource, false) && (resource.interfaceNumber ?? interfaceNumber) === interfaceNumber,
  );
  if (matches.some(({ device }) => device !== matches[0].device)) {
    throw new Error(`Several USB instruments match. Name one of ${names(matches)}.`);
  }
  if (matches.length > 0) return matches[0];
  const absent = "No such USB instrument is attached. Check that it is on, and its cable.";
  const others = ports.length > 0 ? ` Attached: ${names(ports)}.` : "";
  if (unreadable.length === 0) throw new LinkError(absent + others);
  if (resource.productId === undefined) {
    throw new LinkError(
      `${absent}${others} If it is attached, this user has no permission for it. ${PERMISSION_REMEDY}`,
    );
  }
  throw new LinkError(`This user has no permission to open ${nameOf(unreadable[0])}. ${PERMISSION_REMEDY}`);
}

function explain(error: unknown): LinkError {
  const cause = messageOf(error);
  if (/permission|access|errno 13\b/i.test(cause)) {
    return new LinkError(`This user has no permission to open the instrument (${cause}). ${PERMISSION_REMEDY}`);
  }
  if (/busy|errno 16\b/i.test(cause)) {
    return new LinkError(
      `Another program is using the instrument (${cause}). Close it, or wait for its session's end.`,
    );
  }
  return new LinkError(`The instrument does not open (${cause}). On Windows it needs the WinUSB driver.`);
}

/** Finds the one instrument that `resource` names, and takes it over from the kernel's driver until released. */
export async function claimPort(resource: UsbResource): Promise<ClaimedPort> {
  const port = await findPort(resource);
  const { device, interfaceNumber } = port;
  let detached = false;
  const release = async (): Promise<void> => {
    // Each step fails on a device that has been unplugged, which needs none of them.
    await device.releaseInterface(interfaceNumber).catch(ignore);
    if (detached) await device.attachKernelDriver(interfaceNumber).catch(ignore);
    await device.close().catch(ignore);
  };
  try {
    await device.open();
    // This fails where no kernel driver is attached; where one stays, the claim says so.
    detached = await device.detachKernelDriver(interfaceNumber).then(
      () => true,
      () => false,
    );
    await device.claimInterface(interfaceNumber);
    return { ...port, release };
  } catch (error) {
    await release();
    throw explain(error);
  }
}
