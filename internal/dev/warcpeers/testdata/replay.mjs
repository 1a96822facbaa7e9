// Loads the archive at the first argument into wabac, and prints the latest capture of each further URL.
import "fake-indexeddb/auto";

globalThis.self = globalThis;
globalThis.interruptLoads = {};
const print = console.log;
console.log = console.error;
const { ArchiveRequest, WorkerLoader } = await import("@webrecorder/wabac/swlib");

const [sourceUrl, ...urls] = process.argv.slice(1);
const loader = new WorkerLoader({ addEventListener() {} });
await loader._init_db;
const { store } = await loader.addCollection({ name: "crawl", file: { sourceUrl } }, (_, error) => error && console.error(error));
for (const url of urls) {
  const response = await store.getResource(new ArchiveRequest("id_/" + url, new Request(url)), "", {});
  print(response?.status, response?.headers.get("content-type"), Buffer.from((await response?.getBuffer()) ?? []).toString());
}
process.exit(0);
