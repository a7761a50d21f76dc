"use cps";
// The state of a to-do list, updated without mutation: destructuring and spread.
const initial = { todos: [], nextId: 1, view: { filter: "all", page: 0 } };

const createTodo = ({ id, title, tags = [], priority = 1 }) => ({ id, title, tags, priority, done: false });

const update = (todos, id, change) => todos.map((todo) => (todo.id === id ? { ...todo, ...change(todo) } : todo));

function reducer(state, { type, ...payload }) {
  const { todos, nextId, view } = state;
  switch (type) {
    case "add":
      return { ...state, nextId: nextId + 1, todos: [...todos, createTodo({ id: nextId, ...payload })] };
    case "toggle":
      return { ...state, todos: update(todos, payload.id, ({ done }) => ({ done: !done })) };
    case "tag":
      return { ...state, todos: update(todos, payload.id, ({ tags }) => ({ tags: [...tags, payload.tag] })) };
    case "rotate": {
      const [first, ...others] = todos;
      return { ...state, todos: [...others, first] };
    }
    default:
      return { ...state, view: { ...view, ...payload } };
  }
}

function partition(items, test) {
  const [yes, no] = [[], []];
  for (const item of items) (test(item) ? yes : no).push(item);
  return [yes, no];
}

function badge({ todos, view: { page } }) {
  const [done, open] = partition(todos, ({ done }) => done);
  const [{ priority = 0, tags = [] } = {}] = open;
  return done.length + priority + tags.length + page;
}

export function main(size) {
  const actions = Array.from({ length: 25 }, (_, i) => [
    { type: "add", title: `Task ${i}`, priority: i % 3 },
    { type: "tag", id: 1 + (i >> 1), tag: "home" },
    { type: "toggle", id: 1 + ((i * 7) % (i + 1)) },
    { type: "rotate" },
    { type: "view", page: i % 4 },
  ]).flat();
  let checksum = 0;
  for (let session = 0; session < size; session++) {
    let state = initial;
    for (const action of actions) {
      state = reducer(state, action);
      checksum += badge(state);
    }
  }
  return checksum;
}
