// Files that are chosen or dropped, read by the service.

import { find, onClick } from "./dom.js";
import { Refusal, ask } from "./service.js";

/** In base64, this fills the service's default limit on a body. */
const MOST_BYTES = 48 << 20;

/** @type {(file: File) => Promise<{ name: string, base64: string }>} */
function encoded(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, base64: String(reader.result).split(";base64,")[1] ?? "" });
    reader.onerror = () =>
      reject(new Refusal({ code: "unreadable", detail: `${file.name}: it cannot be read; is it a folder?` }));
    reader.readAsDataURL(file);
  });
}

/** @type {(files: File[]) => Promise<Draft | Tracks>} */
async function read(files) {
  if (files.reduce((bytes, file) => bytes + file.size, 0) > MOST_BYTES) {
    throw new Refusal({ code: "too_large", detail: `more than ${MOST_BYTES >> 20} MiB; use the command line` });
  }
  /** @type {Draft & { file: string, moving: Mover[] | null }} */
  const { moving, ...draft } = await ask("playground/read", { files: await Promise.all(files.map(encoded)) });
  if (moving) return { file: draft.file, moving };
  if (!draft.world)
    throw new Refusal({ code: "invalid_request", detail: `${draft.file}: the field \`world\` is required; add it` });
  if (draft.goal && draft.goals)
    throw new Refusal({ code: "invalid_request", detail: `${draft.file}: give \`goal\` or \`goals\`, and not both` });
  if (!Number.isSafeInteger(draft.options?.seed)) {
    throw new Refusal({
      code: "too_large",
      detail: `${draft.file}: a browser would round this seed; give one below 2^53`,
    });
  }
  return { ...draft, name: draft.name ?? draft.file.replace(/\.[^.]*$/, "") };
}

/** @param {(read: () => Promise<Draft | Tracks>) => void} open */
export function onFiles(open) {
  const chooser = find("files", HTMLInputElement);
  const take = (/** @type {FileList | null | undefined} */ list) => {
    const files = [...(list ?? [])];
    if (files.length) open(() => read(files));
  };
  onClick("open", () => chooser.click());
  chooser.addEventListener("change", () => {
    take(chooser.files);
    // Or choosing the same file again, once mended, would be no change.
    chooser.value = "";
  });
  const cover = (/** @type {boolean} */ isShown) => document.body.classList.toggle("dropping", isShown);
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    cover(true);
  });
  addEventListener("dragleave", () => cover(false));
  addEventListener("drop", (event) => {
    if (event.dataTransfer?.files.length) event.preventDefault();
    cover(false);
    take(event.dataTransfer?.files);
  });
}
