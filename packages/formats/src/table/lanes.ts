/** The worker threads that jobs may be run on. */
export interface Workers<Job, Result> {
  readonly count: number;
  /** Whether this thread should leave all jobs to them. */
  readonly areEnough: boolean;
  /** Starts them ahead of their first job. */
  warm(): void;
  run(job: Job): Promise<Result>;
}

/** Each thread has a job that runs and one that waits, and a few results may wait for an earlier one. */
const JOBS_PER_THREAD = 2;
const WAITING_RESULTS = 2;

/**
 * Runs jobs on whichever thread is free, and gives their results in order. This thread is one of them, since every
 * worker has to load and compile the code anew.
 */
export class Lanes<Job, Result> {
  readonly #runHere: (job: Job) => Promise<Result>;
  readonly #workers: Workers<Job, Result> | undefined;
  /** Each starts a job, by the way of running that it is given. */
  readonly #waiting: ((run: (job: Job) => Promise<Result>) => Promise<unknown>)[] = [];
  readonly #running = new Set<Promise<unknown>>();
  readonly #results: Promise<Result>[] = [];
  #workersInUse = 0;
  #freeWorkers = 0;
  #isFreeHere = true;

  constructor(runHere: (job: Job) => Promise<Result>, workers?: Workers<Job, Result>) {
    this.#runHere = runHere;
    this.#workers = workers;
  }

  get isEmpty(): boolean {
    return this.#results.length === 0;
  }

  /** Whether a result should be taken before another job is added. */
  get isFull(): boolean {
    if (this.#workersInUse === 0) return !this.isEmpty;
    return this.#results.length >= JOBS_PER_THREAD * (this.#workersInUse + 1) + WAITING_RESULTS;
  }

  /** Until this is called, all jobs run on this thread. */
  useWorkers(): void {
    if (!this.#workers || this.#workersInUse === this.#workers.count) return;
    this.#workers.warm();
    this.#workersInUse = this.#workers.count;
    this.#freeWorkers = this.#workers.count;
  }

  add(job: Job): void {
    const result = new Promise<Result>((resolve, reject) =>
      this.#waiting.push((run) => run(job).then(resolve, reject)),
    );
    // A failure is thrown when its turn comes.
    result.catch(() => undefined);
    this.#results.push(result);
    this.#startWaiting();
  }

  /** The oldest result. */
  next(): Promise<Result> {
    return this.#results.shift() as Promise<Result>;
  }

  /** Drops the jobs that have not started, and waits for the others. */
  async close(): Promise<void> {
    this.#waiting.length = 0;
    await Promise.all(this.#running);
  }

  #startWaiting(): void {
    const workers = this.#workers;
    while (workers && this.#freeWorkers > 0 && this.#waiting.length > 0) {
      this.#freeWorkers--;
      this.#startFirst(
        (job) => workers.run(job),
        () => this.#freeWorkers++,
      );
    }
    const isLeftToWorkers = this.#workersInUse > 0 && workers?.areEnough;
    if (isLeftToWorkers || !this.#isFreeHere || this.#waiting.length === 0) return;
    this.#isFreeHere = false;
    this.#startFirst(this.#runHere, () => (this.#isFreeHere = true));
  }

  #startFirst(run: (job: Job) => Promise<Result>, free: () => void): void {
    const [start] = this.#waiting.splice(0, 1);
    const running = start(run).then(() => {
      this.#running.delete(running);
      free();
      this.#startWaiting();
    });
    this.#running.add(running);
  }
}
