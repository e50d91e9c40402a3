import type { Catalog, InputLineage, Publication, RejectsFile } from '../datasets/model.js';
import type { Trigger } from '../schedule/triggers.js';
import type { Verdict } from '../stats/deliveries/judge-delivery.js';
import type { Finding, PastDelivery } from '../stats/deliveries/model.js';
import type { Lane } from '../stats/lane.js';
import type { Profile } from '../stats/profile-model.js';
import type { Sensitivity } from '../stats/sensitive.js';
import type { FailureReason } from '../support/failure-reason.js';
import type { Json } from '../support/json.js';

export interface RunRequest {
  runId: number;
  job: string;
  slot: number;
  /** The same as the slot, in a run that was asked for with none. */
  queuedAt: number;
  trigger: Trigger;
  /** 1 for the first attempt. */
  attempt: number;
  full: boolean;
  /** Text is converted to the parameter's type. */
  params: Record<string, Json>;
  /** Other paths for inputs, by name. */
  inputs: Record<string, string>;
}

export interface RunError {
  message: string;
  /** Only for an error in the job's own code. */
  stack?: string;
  permanent: boolean;
  /** Absent where the run's status says it all, or nothing more is known. */
  reason?: FailureReason;
}

/** What a run tells of itself beyond its outcome. It is kept with the run, whatever that outcome. */
export interface RunDetails {
  /** Why the run rebuilt its outputs. */
  rebuild?: string;
  /** Things worth knowing that failed nothing: a new column, a duplicate delivery. */
  notes: string[];
  /** Seconds, by stage. */
  stages: Record<string, number>;
  lineage: InputLineage[];
  rejects: RejectsFile[];
  /** By the name of the input or output. */
  profiles: Record<string, Profile>;
  /** How many deliveries an input brought, where several were judged in place of its totals. */
  deliveries?: Record<string, number>;
}

/** A delivery with the verdict on its signs and events. Its ranges are judged at the commit. */
export interface JudgedDelivery extends Verdict {
  /** Read, rejected ones included. */
  rows: number;
  worth: number;
  isDated: boolean;
  /** Absent where the input's totals stand for it. */
  stats?: Record<string, number>;
  /** A first run found it waiting, and only learns from it. */
  isOld: boolean;
  /** The ranges have already learned from its date or its files. */
  isResent: boolean;
  /** The key of the held delivery whose rows it holds too. */
  follows?: string;
  /** An earlier run was blocked for these findings in it, and nothing has changed since. */
  heldFor?: Finding[];
}

/** What a run took in through one input. */
export interface Intake {
  input: string;
  /** Its deliveries are compared only with others of this lane. */
  lane: Lane;
  /** The run reads only what was added, and not all that there is. */
  addsUp: boolean;
  /** How many times the usual the totals may be, for what the run reads at once. */
  stretch: number;
  deliveries: JudgedDelivery[];
  /** A fingerprint of the transform's source. */
  transform: string;
}

export interface RunReport {
  status: 'succeeded' | 'idle' | 'failed';
  error?: RunError;
  stats: Record<string, number>;
  /** Names of the inputs that brought something new. */
  arrived: string[];
  intake?: Intake[];
  details: RunDetails;
  /** Never on a failed run. */
  publication?: Publication;
}

export type Outcome = Pick<RunReport, 'status' | 'error' | 'publication'>;

/** What a run asks of the process that supervises it. A run holds no connection to the state. */
export interface RunHost extends Catalog {
  /** What an input's deliveries at about the time `near` are compared with, in order of arrival. */
  pastDeliveries(input: string, lane: Lane, near: number): Promise<{ past: PastDelivery[]; sensitivity: Sensitivity }>;
  /** When the first attempt at the run's slot began. */
  firstAttemptAt(): Promise<number>;
  /**
   * Settles the run in one transaction. Called once. False if the report was not taken as given: the lease was
   * lost, the run was stopped, or drift blocked it.
   */
  finish(report: RunReport): Promise<boolean>;
}
