// What an explorer had open, kept by the browser's tab so that it outlives the kernel.

/** @typedef {{ kernel: string, name: string, recipe: object | null, resume?: boolean }} Memory */

/** @type {(key: string, memory: Memory) => void} */
export function remember(key, memory) {
  try {
    sessionStorage.setItem(`kclique ${key}`, JSON.stringify(memory));
  } catch {
    // storage is off or full
  }
}

// Only what was left under another kernel than this one.
/** @type {(key: string, kernel: string) => Memory | null} */
export function recall(key, kernel) {
  try {
    const memory = JSON.parse(sessionStorage.getItem(`kclique ${key}`) ?? "null");
    return memory?.recipe && memory.kernel !== kernel ? memory : null;
  } catch {
    return null;
  }
}
