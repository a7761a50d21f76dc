"use cps";
// Two Prolog classics. Each runs on the library's list relations, and on the same ones written clause for clause.
import { findFirst } from "segno/amb";
import { append, cons, either, lvar, member, resolve, unify } from "segno/logic";

export const PROLOG = `
  app([], L, L).
  app([H|T], L, [H|R]) :- app(T, L, R).
  nrev([], []).
  nrev([H|T], R) :- nrev(T, S), app(S, [H], R).

  mem(X, [X|_]).
  mem(X, [_|T]) :- mem(X, T).
  left(A, B, [A,B|_]).
  left(A, B, [_|T]) :- left(A, B, T).
  next(A, B, L) :- left(A, B, L).
  next(A, B, L) :- left(B, A, L).
  zebra(Owner) :-
    Hs = [h(_,norwegian,_,_,_), _, h(_,_,_,milk,_), _, _],
    mem(h(red,english,_,_,_), Hs),
    mem(h(_,spanish,dog,_,_), Hs),
    mem(h(green,_,_,coffee,_), Hs),
    mem(h(_,ukrainian,_,tea,_), Hs),
    left(h(ivory,_,_,_,_), h(green,_,_,_,_), Hs),
    mem(h(_,_,snails,_,chess), Hs),
    mem(h(yellow,_,_,_,tennis), Hs),
    next(h(_,_,_,_,golf), h(_,_,fox,_,_), Hs),
    next(h(_,_,_,_,tennis), h(_,_,horse,_,_), Hs),
    mem(h(_,_,_,juice,rugby), Hs),
    mem(h(_,japanese,_,_,polo), Hs),
    next(h(_,norwegian,_,_,_), h(blue,_,_,_,_), Hs),
    mem(h(_,Owner,zebra,_,_), Hs).
`;

function app(front, back, whole) {
  return either(
    () => {
      unify(front, []);
      unify(back, whole);
    },
    () => {
      const [head, tail, rest] = [lvar(), lvar(), lvar()];
      unify(front, cons(head, tail));
      unify(whole, cons(head, rest));
      return app(tail, back, rest);
    },
  );
}

function nrev(list, reversed, lists) {
  return either(
    () => {
      unify(list, []);
      unify(reversed, []);
    },
    () => {
      const [head, tail, rest] = [lvar(), lvar(), lvar()];
      unify(list, cons(head, tail));
      nrev(tail, rest, lists);
      return lists.append(rest, [head], reversed);
    },
  );
}

export function reverse(items, lists) {
  return findFirst(() => {
    const reversed = lvar();
    nrev(items, reversed, lists);
    return resolve(reversed);
  });
}

function mem(item, list) {
  return either(
    () => unify(list, cons(item, lvar())),
    () => {
      const tail = lvar();
      unify(list, cons(lvar(), tail));
      return mem(item, tail);
    },
  );
}

function left(a, b, list) {
  return either(
    () => unify(list, cons(a, cons(b, lvar()))),
    () => {
      const tail = lvar();
      unify(list, cons(lvar(), tail));
      return left(a, b, tail);
    },
  );
}

export const BY_CLAUSES = { append: app, member: mem, left };

export const BY_LIBRARY = { append, member, left: (a, b, list) => append(lvar(), cons(a, cons(b, lvar())), list) };

export function zebra(lists, find) {
  return find(() => zebraOwner(lists));
}

function zebraOwner({ member: mem, left }) {
  const next = (a, b, list) =>
    either(
      () => left(a, b, list),
      () => left(b, a, list),
    );
  const _ = lvar;
  const owner = lvar();
  const houses = [[_(), "norwegian", _(), _(), _()], _(), [_(), _(), _(), "milk", _()], _(), _()];
  mem(["red", "english", _(), _(), _()], houses);
  mem([_(), "spanish", "dog", _(), _()], houses);
  mem(["green", _(), _(), "coffee", _()], houses);
  mem([_(), "ukrainian", _(), "tea", _()], houses);
  left(["ivory", _(), _(), _(), _()], ["green", _(), _(), _(), _()], houses);
  mem([_(), _(), "snails", _(), "chess"], houses);
  mem(["yellow", _(), _(), _(), "tennis"], houses);
  next([_(), _(), _(), _(), "golf"], [_(), _(), "fox", _(), _()], houses);
  next([_(), _(), _(), _(), "tennis"], [_(), _(), "horse", _(), _()], houses);
  mem([_(), _(), _(), "juice", "rugby"], houses);
  mem([_(), "japanese", _(), _(), "polo"], houses);
  next([_(), "norwegian", _(), _(), _()], ["blue", _(), _(), _(), _()], houses);
  mem([_(), owner, "zebra", _(), _()], houses);
  return resolve(owner);
}

/** Unifies a list of new variables with `items`, and resolves it. */
export function copyList(items) {
  return findFirst(() => {
    let list = [];
    for (let i = 0; i < items.length; i++) list = cons(lvar(), list);
    unify(list, items);
    return resolve(list);
  });
}
