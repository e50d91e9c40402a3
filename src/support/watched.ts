/** The same object, which tells the name of each property that is read. */
export function watched<T extends object>(object: T, onRead: (name: string) => void): T {
  return new Proxy(object, {
    get(target, name) {
      onRead(String(name));
      return Reflect.get(target, name);
    },
  });
}
