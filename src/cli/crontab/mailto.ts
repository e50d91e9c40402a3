import { quoted } from '../../support/quoted.js';
import { type Entry, type Finding, noteOn } from './model.js';

const ADDRESS = /^[\w.%+=/!-]+@[a-z\d][a-z\d.-]*$/i;

/** The `mailto` label: those of MAILTO's recipients that a mail server can find. */
export function mailtoOf({ settings }: Entry, findings: Finding[]): string | undefined {
  const setting = settings.get('MAILTO');
  if (!setting) return undefined;
  const note = noteOn(findings, setting.line);
  const recipients = (setting.value ?? '').split(',').flatMap((each) => each.trim() || []);
  if (recipients.length === 0) note('An empty MAILTO gives no label. Alerts still go wherever you send all alerts.');
  for (const other of recipients.filter((each) => !ADDRESS.test(each)))
    note(`${quoted(other)} gets no mail, since Alertmanager needs a full address. Put one in the job's label mailto.`);
  const addresses = recipients.filter((each) => ADDRESS.test(each));
  if (addresses.length === 0) return undefined;
  note(
    'MAILTO becomes the label mailto, which gets mail once you have run "tidemark monitoring --smtp". ' +
      'Mail comes once a job has been failing or late for a minute, and not whenever it prints something.',
  );
  return addresses.join(',');
}
