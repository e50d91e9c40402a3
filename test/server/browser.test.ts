import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { changing, csv, dateOf, ordersOf } from '../drift/shop.js';
import { startServe } from '../support/background.js';
import { scratch, tidemark, writeFiles } from '../support/cli.js';
import { describeWith, findProgram } from '../support/system.js';

const MARKUP = '<img src=x onerror=document.title=1><b>bold</b>';

const ORDERS = `
  import { dataset, defineJob, files, schema, t } from 'tidemark';
  const order = schema({ id: t.int64(), note: t.string() });
  export default defineJob({
    name: 'orders',
    inputs: { orders: files('inbox/*.csv', { schema: order, maxRejected: 0 }) },
    outputs: { out: dataset('orders') },
    transform: ({ orders }) => ({ out: orders }),
  });`;

const TALKER = `
  import { existsSync } from 'node:fs';
  import { setTimeout } from 'node:timers/promises';
  import { defineJob } from 'tidemark';
  export default defineJob({
    name: 'talker',
    run: async ({ log, signal }) => {
      log.info('first');
      while (!existsSync('go')) await setTimeout(50, null, { signal });
      console.log(${JSON.stringify(MARKUP)});
      await setTimeout(600_000, null, { signal });
    },
  });`;

describeWith(['chromium'], 'in a browser', () => {
  let browser: Browser;
  beforeAll(async () => {
    const quiet = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'];
    browser = await chromium.launch({ executablePath: findProgram('chromium'), args: ['--disable-gpu', ...quiet] });
  });
  afterAll(() => browser?.close());

  /** Ends by checking that the page broke no rule of its policy, threw nothing and asked no other site for anything. */
  async function open(url, options = {}) {
    const page = await browser.newPage({ baseURL: url, ...options });
    page.setDefaultTimeout(90_000);
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => message.text().includes('Content Security Policy') && faults.push(message.text()));
    page.on('request', (request) => request.url().startsWith(url) || faults.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    return page;
  }

  const textOf = (page, name) => page.getByRole('region', { name, exact: true }).innerText();
  const reaches = (page, status) => page.locator('.heading .status', { hasText: status }).waitFor();

  /** In the machine's own font, and in one that is wider than any real one. */
  async function expectToFit(page) {
    for (const spacing of ['0.2em', '']) {
      await page.evaluate(`document.body.style.letterSpacing = '${spacing}'`);
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(page.viewportSize().width);
    }
  }

  it('leads from an alert, through signing in, to the cause and a successful rerun, on a phone', async () => {
    const root = scratch({ 'jobs/orders.ts': ORDERS, 'inbox/a.csv': `id,note\n1,fine\nseven,${MARKUP}\n` });
    const { url, said } = await startServe(root, [], { TIDEMARK_TOKEN: 'secret' });
    await fetch(`${url}/api/v1/jobs/orders/runs`, { method: 'POST', headers: { authorization: 'Bearer secret' } });
    await said('"status":"failed"');
    const page = await open(url, { viewport: { width: 360, height: 740 }, colorScheme: 'dark' });

    await page.goto('/jobs/orders');
    await page.getByLabel('Token').fill('secret');
    await page.keyboard.press('Enter');
    await reaches(page, 'failing');
    await expectToFit(page);

    await page.getByRole('link', { name: 'See run 1' }).click();
    expect(await textOf(page, 'Error')).toContain('rejected');
    const rejects = await textOf(page, 'Rejected rows');
    for (const part of ['inbox/a.csv', '"seven" is not', MARKUP]) expect(rejects).toContain(part);
    await expectToFit(page);

    writeFiles(root, { 'inbox/a.csv': `id,note\n1,fine\n9007199254740993,${MARKUP}\n` });
    await page.getByRole('button', { name: 'Rerun' }).click();
    await reaches(page, 'succeeded');
    expect(await textOf(page, 'Inputs read')).toContain('inbox/a.csv');

    await page.getByRole('link', { name: 'Overview' }).click();
    await page.getByText('None needs attention').waitFor();
    await expectToFit(page);
    await page.getByRole('region', { name: 'Datasets' }).getByRole('link').click();
    const cells = page.getByRole('region', { name: 'Preview' }).getByRole('cell');
    await expect.poll(() => cells.allInnerTexts()).toEqual(['1', 'fine', '9007199254740993', MARKUP]);
    expect(await page.locator('main img, main b').count()).toBe(0);
    await expectToFit(page);

    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('link', { name: 'CSV' }).click(),
    ]);
    expect((await (await download.createReadStream()).toArray()).join('')).toContain('9007199254740993');

    await page.getByRole('button', { name: 'Sign out' }).click();
    await page.getByLabel('Token').waitFor();
    expect((await page.goto('/')).status()).toBe(401);
  });

  it('sets a spoiled delivery beside the usual on a phone, and sets its file aside', async () => {
    const job = ORDERS.replace(
      /inputs: .*/,
      "incremental: { version: 1 }, inputs: { orders: files('inbox/{day:YYYY-MM-DD}.csv') },",
    );
    const root = scratch({ 'jobs/orders.ts': job });
    const spoiled = changing('shop', (shop) => shop.replace('west', MARKUP))(
      changing('amount', (amount) => 100 * amount)(ordersOf(10)),
    );
    for (let day = 0; day <= 10; day++)
      writeFiles(root, { [`inbox/${dateOf(day)}.csv`]: csv(day < 10 ? ordersOf(day) : spoiled) });
    await tidemark(root, ['run', 'orders']);
    const page = await open((await startServe(root)).url, { viewport: { width: 360, height: 740 } });

    await page.goto('/jobs/orders');
    await expectToFit(page);
    await page.getByRole('link', { name: 'See run 1' }).click();
    expect(await textOf(page, 'Drift')).toContain('"west" is missing');
    expect(await textOf(page, 'Delivery to orders of 2024-01-11')).toMatch(/inbox\/2024-01-11.csv.*Example rows/s);
    const rowsOf = (column) =>
      page
        .getByRole('figure', { name: `${column}, in this delivery and usually` })
        .getByRole('row')
        .allInnerTexts();
    expect(await rowsOf('shop')).toContainEqual(expect.stringMatching(/^"west"\s+0 %\s+25 %$/));
    expect((await rowsOf('amount')).at(-1)).toMatch(/^\d,\d00 and over\s+\d\d %\s+0 %$/);
    expect(await page.locator('main img, main b').count()).toBe(0);
    await expectToFit(page);

    await page.getByRole('button', { name: 'Set the file aside' }).click();
    await page.getByRole('button', { name: 'Rebuild now' }).click();
    await reaches(page, 'succeeded');
    expect((await tidemark(root, ['cat', 'orders', '--format', 'jsonl'])).stdout.trim().split('\n')).toHaveLength(1000);
  });

  it('starts, follows and cancels a run by keyboard, and shows HTML in its log as text', async () => {
    const root = scratch({ 'jobs/talker.ts': TALKER });
    const { url, kill } = await startServe(root);
    const page = await open(url);
    const tabTo = async (label) => {
      await page.getByText(label, { exact: true }).first().waitFor();
      const focused = async () => {
        await page.keyboard.press('Tab');
        return page.evaluate('document.activeElement.textContent');
      };
      await expect.poll(focused).toBe(label);
    };

    await page.goto('/');
    for (const label of ['talker', 'Run now']) {
      await tabTo(label);
      await page.keyboard.press('Enter');
    }
    await page.getByRole('log').getByText('first').waitFor();
    await tabTo('Cancel');
    writeFiles(root, { go: '' });
    await page.getByRole('log').getByText(MARKUP).waitFor();
    expect(await page.locator('main img, main b').count()).toBe(0);

    // The focus has outlived the refreshes that brought the line.
    await page.keyboard.press('Enter');
    await reaches(page, 'cancelled');

    await page.goto('/');
    await kill();
    await page.getByText('This page may be out of date').waitFor();
  });
});
