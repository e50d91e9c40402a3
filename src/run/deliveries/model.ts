import type { DeliveredFile, PastDelivery } from '../../stats/deliveries/model.js';

/** A file that a run reads. */
export interface ReadFile extends DeliveredFile {
  modifiedAt: number;
  /** The latest date or time in its name, read as UTC. */
  date?: number;
  /** `restamped` has a new time and its old size, and nothing tells whether its content has changed. */
  state: 'new' | 'changed' | 'restamped' | 'known';
  /** The name of an earlier file with the same content. */
  copyOf?: string;
}

export interface Delivery
  extends Pick<PastDelivery, 'key' | 'at' | 'date' | 'untimed' | 'dataset' | 'span' | 'rewrites'> {
  files: ReadFile[];
  /** Of rows that are in no file: which of the sources that were read holds them, if not all do. */
  position?: number;
  /** Whether the date tells when its rows are from. A month's folder of daily files has one date for all of them. */
  isDated: boolean;
  /** Its date has been delivered before. */
  isResent: boolean;
  /** How many usual deliveries it may hold. */
  worth: number;
  /** The held delivery whose rows it holds too, or has taken the place of. */
  follows?: PastDelivery;
  /** The delivery that it is, and no repeat of, if it has the same rows. */
  mayBe?: PastDelivery;
}
