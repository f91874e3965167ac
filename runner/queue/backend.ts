import type { FlowProducer, Processor, Queue, Worker, WorkerOptions } from "bullmq";

type ConsumerOptions = Omit<WorkerOptions, "connection">;

/** BullMQ's classes, bound to a store. Nothing else in the runner depends on which store it is. */
export interface Backend {
  flowProducer(): FlowProducer;
  queue(name: string): Queue;
  worker(name: string, processor: Processor, options: ConsumerOptions): Worker;
}
