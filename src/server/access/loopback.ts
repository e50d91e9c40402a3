import { BlockList, isIP } from 'node:net';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

/** Takes an address or a host name, as `listen` or a URL spells it. */
export function isLoopback(host: string): boolean {
  const bare = host.replace(/^\[(.*)\]$/, '$1');
  const family = isIP(bare);
  return family ? LOOPBACK.check(bare, family === 6 ? 'ipv6' : 'ipv4') : bare === 'localhost';
}
