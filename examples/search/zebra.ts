"use cps";
// The zebra puzzle. Each clue is a partly known house, and unification fills in the rest.
import { amb, between, findAll } from "segno/amb";
import { lvar, member, resolve, unify } from "segno/logic";

type Clue = Partial<Record<"colour" | "owner" | "pet" | "drink" | "sport", string>>;

function house(clue: Clue) {
  const unknown = () => lvar<string>();
  return { colour: unknown(), owner: unknown(), pet: unknown(), drink: unknown(), sport: unknown(), ...clue };
}

function street() {
  const houses = [house({ owner: "Norwegian" }), house({}), house({ drink: "milk" }), house({}), house({})];
  const some = (clue: Clue) => member(house(clue), houses);
  const leftOf = (left: Clue, right: Clue) => {
    const at = between(0, 3);
    unify(houses.slice(at, at + 2), [house(left), house(right)]);
  };
  const nextTo = (a: Clue, b: Clue) => (amb([true, false]) ? leftOf(a, b) : leftOf(b, a));

  some({ owner: "Briton", colour: "red" });
  some({ owner: "Spaniard", pet: "dog" });
  some({ colour: "green", drink: "coffee" });
  some({ owner: "Ukrainian", drink: "tea" });
  leftOf({ colour: "ivory" }, { colour: "green" });
  some({ sport: "chess", pet: "snails" });
  some({ colour: "yellow", sport: "tennis" });
  nextTo({ sport: "golf" }, { pet: "fox" });
  nextTo({ sport: "tennis" }, { pet: "horse" });
  some({ sport: "rugby", drink: "juice" });
  some({ owner: "Japanese", sport: "polo" });
  nextTo({ owner: "Norwegian" }, { colour: "blue" });
  some({ pet: "zebra" });
  some({ drink: "water" });
  return resolve(houses);
}

for (const houses of findAll(street)) {
  console.table(houses);
  console.log(`The ${houses.find(({ pet }) => pet === "zebra")?.owner} owns the zebra.`);
}
