// The expressions that the server writes. They are matched, never evaluated, so the page needs no `unsafe-eval`.

export interface Request {
  readonly method: string;
  readonly url: string;
  readonly sendsForm: boolean;
  /** The only key that fires it. */
  readonly key: string | undefined;
}

const REQUEST = /^(?:evt\.key===("[^"]*")&&)?@(get|post)\('([^']*)'(?:,\{(.*)\})?\)$/;

function unsupported(expression: string): undefined {
  console.warn(
    `segno/web: the small client cannot evaluate ${expression}. Use the datastar option for Datastar's own.`,
  );
}

export function requestOf(expression: string): Request | undefined {
  const [, key, method, url, options = ""] = REQUEST.exec(expression) ?? [];
  if (method === undefined) return unsupported(expression);
  const sendsForm = options.includes("contentType:'form'");
  return { method, url: url!, sendsForm, key: key && (JSON.parse(key) as string) };
}

/** The value of `$name`, `!$name` or a literal. */
export function valueOf(expression: string, signal: (name: string) => unknown): unknown {
  const [, not, name] = /^(!?)\$([\w.]+)$/.exec(expression) ?? [];
  if (name !== undefined) return not ? !signal(name) : signal(name);
  try {
    return JSON.parse(expression);
  } catch {
    return unsupported(expression);
  }
}
