import { component, type Form } from "segno/web";

interface Received {
  readonly name: string;
  readonly type: string;
  readonly size: number;
  readonly note: string;
  readonly preview: string | undefined;
}

/** The first 500 characters, unless it is no text. */
function previewOf(bytes: Uint8Array): string | undefined {
  try {
    const text = new TextDecoder("utf-8", { fatal: true }).decode(bytes.subarray(0, 2000), { stream: true });
    return text.includes("\0") ? undefined : Array.from(text).slice(0, 500).join("");
  } catch {
    return undefined;
  }
}

export const fileUpload = component({
  name: "demo/file-upload",
  init: (): { note: string; received: readonly Received[] } => ({ note: "", received: [] }),
  handle: {
    upload({ state }, { files }: Form) {
      const { note } = state;
      const fresh = files.map(({ name, type, size, bytes }) => ({ name, type, size, note, preview: previewOf(bytes) }));
      return { note: "", received: [...fresh, ...state.received].slice(0, 10) };
    },
  },
  render: ({ state, ref, on }) => (
    <div class="stack">
      <form class="card stack" onSubmit={on("upload")} enctype="multipart/form-data">
        <label class="field">
          File, up to 10 MiB
          <input type="file" name="file" required />
        </label>
        <label class="field">
          Note
          <input bind={ref.at("note")} maxlength="200" />
        </label>
        <div>
          <button class="primary">Upload</button>
        </div>
      </form>
      {state.received.map(({ name, type, size, note, preview }) => (
        <article class="card stack">
          <h2>{name}</h2>
          <p class="quiet">
            {type || "unknown type"}, {size.toLocaleString("en")} bytes
          </p>
          {note && <p>{note}</p>}
          {preview && <pre>{preview}</pre>}
        </article>
      ))}
    </div>
  ),
});
