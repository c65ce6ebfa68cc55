import { dirname, isAbsolute, relative, sep } from "node:path";

export function isWithin(path: string, folder: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

export function commonFolder(first: string, second: string): string {
  return isWithin(second, first) || dirname(first) === first ? first : commonFolder(dirname(first), second);
}
