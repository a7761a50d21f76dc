// How a server that cannot listen learns what other servers have done to the conversations that it has streams for.
import type { Queries } from "../../store/internal.js";
import type { Neighbours } from "./shelf.js";

const NEWS = `
  SELECT watched.id, conversation.version AS latest, batch.version, batch.body
  FROM unnest($1::text[], $2::bigint[]) AS watched (id, version)
  LEFT JOIN segno_web_conversations AS conversation ON conversation.id = watched.id
  LEFT JOIN segno_web_batches AS batch ON batch.conversation = watched.id AND batch.version > watched.version
  WHERE conversation.version IS NULL OR conversation.version > watched.version
  ORDER BY watched.id, batch.version`;

interface News {
  readonly id: string;
  /** Null once the conversation has ended. */
  readonly latest: number | null;
  readonly version: number | null;
  readonly body: string | null;
}

/** `held` are the conversations that this server is changing, and whose batches it passes on by itself. */
export async function fetchNews({ query }: Queries, neighbours: Neighbours, held: ReadonlySet<string>): Promise<void> {
  const watched = neighbours.versions();
  if (watched.size === 0) return;
  const news = await query<News>(NEWS, [...watched.keys()], [...watched.values()]);
  for (const [index, { id, latest, version, body }] of news.entries()) {
    const isNewest = news[index + 1]?.id !== id;
    if (held.has(id) && isNewest) continue;
    if (version !== null)
      neighbours.onBatch({ id, version, text: JSON.parse(body!) as string, isLast: isNewest && latest === null });
    // A server that can listen leaves only its long batches in the table.
    if (isNewest) neighbours.onVersion(id, latest ?? Infinity);
  }
}
