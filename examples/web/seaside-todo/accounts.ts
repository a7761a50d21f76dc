// Accounts and their tasks, in memory. Passwords are kept only as salted scrypt hashes.
import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";

export interface Task {
  readonly id: string;
  readonly name: string;
  readonly due: string;
  readonly done: boolean;
}

interface Account {
  readonly salt: Buffer;
  readonly hash: Buffer;
  tasks: readonly Task[];
}

export const accounts = new Map<string, Account>();

const hashOf = (password: string, salt: Buffer): Promise<Buffer> =>
  new Promise((resolve, reject) =>
    scrypt(password.normalize(), salt, 32, { p: 5 }, (error, hash) => (error ? reject(error) : resolve(hash))),
  );

/** Gives false if the address is taken. */
export async function register(email: string, password: string): Promise<boolean> {
  const salt = randomBytes(16);
  const hash = await hashOf(password, salt);
  if (accounts.has(email)) return false;
  accounts.set(email, { salt, hash, tasks: [] });
  return true;
}

export async function verify(email: string, password: string): Promise<boolean> {
  const account = accounts.get(email);
  // An unknown address takes as long as a wrong password.
  const hash = await hashOf(password, account?.salt ?? randomBytes(16));
  return account !== undefined && timingSafeEqual(hash, account.hash);
}

export const tasksOf = (email: string): readonly Task[] => accounts.get(email)!.tasks;

export function changeTasks(email: string, change: (tasks: readonly Task[]) => readonly Task[]): readonly Task[] {
  return (accounts.get(email)!.tasks = change(tasksOf(email)));
}
