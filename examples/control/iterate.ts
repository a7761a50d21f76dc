// An iterator whose values come from inside recursion and array callbacks, where `yield` cannot go.
import { iterate } from "segno";

interface Folder {
  name: string;
  inside?: Folder[];
}

const paths = (root: Folder): Iterable<string> =>
  iterate<string>((emit) => {
    "use cps";
    const walk = ({ name, inside = [] }: Folder, above: string): void => {
      emit(`${above}/${name}`);
      inside.forEach((child) => walk(child, `${above}/${name}`));
    };
    walk(root, "");
  });

const project = { name: "app", inside: [{ name: "src", inside: [{ name: "main.ts" }] }, { name: "README.md" }] };
for (const path of paths(project)) console.log(path);
