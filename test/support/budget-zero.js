import { configure } from "segno";

configure({ stackBudget: 0 });
