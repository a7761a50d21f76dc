"use cps";
// A tree interpreter for spreadsheet formulas: classes with polymorphic methods.
class Scope {
  #values = new Map();

  constructor(parent = null) {
    this.parent = parent;
  }

  define(name, value) {
    this.#values.set(name, value);
    return this;
  }

  lookup(name) {
    if (this.#values.has(name)) return this.#values.get(name);
    if (this.parent === null) throw new ReferenceError(`${name} is not defined`);
    return this.parent.lookup(name);
  }
}

class Literal {
  constructor(value) {
    this.value = value;
  }

  evaluate() {
    return this.value;
  }
}

class Variable {
  constructor(name) {
    this.name = name;
  }

  evaluate(scope) {
    return scope.lookup(this.name);
  }
}

class Binary {
  constructor(left, right) {
    this.left = left;
    this.right = right;
  }

  evaluate(scope) {
    return this.combine(this.left.evaluate(scope), this.right.evaluate(scope));
  }
}

class Sum extends Binary {
  combine(a, b) {
    return a + b;
  }
}

class Product extends Binary {
  combine(a, b) {
    return (a * b) % 10_007;
  }
}

class Less extends Binary {
  combine(a, b) {
    return a < b;
  }
}

class Conditional {
  constructor(test, consequent, alternative) {
    this.test = test;
    this.consequent = consequent;
    this.alternative = alternative;
  }

  evaluate(scope) {
    return (this.test.evaluate(scope) ? this.consequent : this.alternative).evaluate(scope);
  }
}

class Let {
  constructor(name, value, body) {
    this.name = name;
    this.value = value;
    this.body = body;
  }

  evaluate(scope) {
    return this.body.evaluate(new Scope(scope).define(this.name, this.value.evaluate(scope)));
  }
}

function formula(depth, seed) {
  if (depth === 0) return seed % 3 === 0 ? new Literal(seed % 97) : new Variable(seed % 2 === 0 ? "x" : "y");
  const child = (offset) => formula(depth - 1, (seed * 37 + offset * 11) % 1009);
  if (seed % 11 === 0) return new Let("y", child(1), child(2));
  if (seed % 5 === 0) return new Conditional(new Less(child(1), child(2)), child(3), child(4));
  return seed % 2 === 0 ? new Sum(child(1), child(2)) : new Product(child(1), child(2));
}

export function main(size) {
  const root = formula(8, 1);
  let checksum = 0;
  for (let row = 0; row < size; row++) checksum += root.evaluate(new Scope().define("x", row).define("y", row % 13));
  return checksum;
}
