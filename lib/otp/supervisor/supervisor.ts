"use cps";
// A supervisor is a server. Its state is a `Supervision`, and its calls are commands to run on that.
import { captureContext } from "../../shared/context.js";
import { ExitError } from "../errors.js";
import { currentProcess } from "../kernel/block.js";
import { Exit } from "../messages.js";
import { report } from "../report.js";
import type { Call } from "../server/requests.js";
import type { Server } from "../server/types.js";
import { Child, Restart } from "./child.js";
import { Command } from "./commands.js";
import { readSupervisor, type SupervisorSpec } from "./spec.js";
import { Supervision } from "./supervision.js";

function obey(supervision: Supervision, call: Call): void {
  if (!(call.request instanceof Command)) return call.fail("undef");
  try {
    call.answer(call.request.run(supervision));
  } catch (error) {
    // A command that is refused is the caller's problem alone.
    call.reject(error);
  }
}

/**
 * Defines a supervisor, which starts like any server: `startLink(supervisor({ children }))`. The start returns when
 * the last child has started. `stop`, or the exit of its parent, stops the children in reverse and then the supervisor.
 */
export function supervisor(spec: SupervisorSpec): Server<unknown, unknown, never, never, never> {
  const { policy, children } = readSupervisor(spec);
  const template = policy.strategy === "simple-one-for-one" ? children[0] : undefined;
  const drop = (state: Supervision): { state: Supervision } => {
    report("unhandled", currentProcess("supervisor"), "a supervisor takes no messages of its own");
    return { state };
  };
  const server: Server<Supervision, unknown, never, never, never> = {
    init() {
      const process = currentProcess("supervisor");
      process.ownTies().trapsExits = true;
      const state = new Supervision(process, policy, template);
      for (const settings of template === undefined ? children : []) {
        const started = state.add(new Child(settings, captureContext()));
        if (!("reason" in started)) continue;
        state.stopAll();
        const reason = { shutdown: { failedToStartChild: settings.id, reason: started.reason } };
        throw new ExitError(reason, { cause: started.thrown });
      }
      return { state };
    },
    handleCall(_request, from, state) {
      obey(state, from as Call);
      return { state };
    },
    handleCast: (_request, state) => drop(state),
    handleInfo(message, state) {
      if (message instanceof Exit) state.childExited(message);
      else if (message instanceof Restart) state.resume(message);
      else return drop(state);
      return { state };
    },
    terminate: (_reason, state) => state.stopAll(),
  };
  return server;
}
