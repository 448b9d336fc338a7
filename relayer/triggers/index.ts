export { onEvent, onPoll, onSchedule, type Trigger, type TriggerAction } from "./define.ts";
