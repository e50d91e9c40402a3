import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';

/** An HTTP server on loopback that lasts for the test. Gives its address. */
export async function listenWith(handler) {
  const server = createServer(handler);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return `http://127.0.0.1:${server.address().port}`;
}
