// What the browser keeps through a reload: small values at once, and dropped files in a database.

const PREFIX = "batchloom:";
// The server's limit, known here so that a huge file is not read at all.
const MAX_FILE_MIB = Number(document.querySelector("meta[name=max-file-mib]").content);

export function recall(key, otherwise, store = localStorage) {
  try {
    return JSON.parse(store.getItem(PREFIX + key)) ?? otherwise;
  } catch {
    return otherwise;
  }
}

export function remember(key, value, store = localStorage) {
  if (value === null) store.removeItem(PREFIX + key);
  else store.setItem(PREFIX + key, JSON.stringify(value));
}

function settled(request, success = "onsuccess") {
  return new Promise((resolve, reject) => {
    request[success] = () => resolve(request.result);
    request.onerror = request.onabort = () => reject(request.error);
  });
}

async function inFiles(mode, use) {
  const opening = indexedDB.open("batchloom");
  opening.onupgradeneeded = () => opening.result.createObjectStore("files");
  const database = await settled(opening);
  const transaction = database.transaction("files", mode);
  const request = use(transaction.objectStore("files"));
  await settled(transaction, "oncomplete").finally(() => database.close());
  return request.result;
}

export const keptFile = (key) => inFiles("readonly", (files) => files.get(key));

export function keepFile(key, upload) {
  return inFiles("readwrite", (files) => (upload ? files.put(upload, key) : files.delete(key)));
}

// A draft's files have keys that begin with its own and a slash.
export function forgetDraft(key) {
  remember(key, null);
  return inFiles("readwrite", (files) => files.delete(IDBKeyRange.bound(`${key}/`, `${key}/\uffff`)));
}

export function forgetAll() {
  for (const store of [localStorage, sessionStorage]) {
    for (const key of Object.keys(store)) if (key.startsWith(PREFIX)) store.removeItem(key);
  }
  return inFiles("readwrite", (files) => files.clear());
}

// A file as the server takes it.
export async function asUpload(file) {
  if (file.size > MAX_FILE_MIB * 2 ** 20) throw new Error(`The file ${file.name} is larger than the limit of ${MAX_FILE_MIB} MiB.`);
  const reader = new FileReader();
  reader.readAsDataURL(file);
  const address = await settled(reader, "onload").catch(() => {
    throw new Error(`The file ${file.name} cannot be read. If it is a folder, save its tables as one workbook.`);
  });
  return { name: file.name, data: file.size ? address.slice(address.lastIndexOf(",") + 1) : "" };
}
