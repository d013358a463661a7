// The visitor's latest answer, which all the site's tabs share. A withdrawal stands until a yes that is new.
import { load, save } from "./storage.ts";

/** The ways in which a page answers, as bits. */
export const BY_ATTRIBUTE = 1;
export const BY_CALL = 2;
/** The site may not know of it, and go on repeating its yes in either way. */
export const BY_FORGETTING = 0;
const AGREED = 4;

const NAME = "#consent";
/** As long as any real time, so that a withdrawal fits in the place of a yes even when storage is full. */
const NEVER = 1e12;

interface Answer {
  /** `AGREED`; or else the ways in which the site has said no, where its next yes is therefore new. */
  state: number;
  /** The latest withdrawal, by this browser's clock. */
  at: number;
}

/** Stands in where there is no stored answer, for as long as the page lasts. */
let unstored: Answer | undefined;

const latest = (): Answer | undefined => load<Answer>(NAME) ?? unstored;

/** A withdrawal in the future tells only that the clock has been put back. */
const isAfter = ({ at }: Answer, time: number): boolean => time < at && at <= Date.now();

/** Names the present spell of consent, and is missing outside one. What began in an earlier spell must not go on. */
export function consentSpell(): number | undefined {
  const answer = latest();
  return answer?.state === AGREED ? answer.at : undefined;
}

/** Whether a withdrawal on another page would reach this one. */
export const isShared = (): boolean => Boolean(load(NAME));

/** `asOf` is when the site knew this answer. `isActed` says that the visitor has just clicked or typed. */
export function agree(way: number, asOf: number, isActed?: boolean): void {
  const answer = latest();
  if (!answer || isActed || answer.state === AGREED || (answer.state & way && !isAfter(answer, asOf))) {
    const agreed = { state: AGREED, at: answer?.at ?? NEVER };
    if (answer?.state !== AGREED) unstored = save(NAME, agreed) ? undefined : agreed;
  } else console.info("edge-als: The visitor has withdrawn consent, and this yes is not a new one.");
}

export function withdraw(way: number, asOf: number): void {
  const answer = latest();
  const stands = answer && answer.state !== AGREED;
  if (stands && isAfter(answer, asOf)) return;
  // A call overrides the attribute, so it may also undo the attribute's no.
  const withdrawn = { state: way && way | (stands ? answer.state : BY_CALL), at: Date.now() };
  // Nothing is stored for a visitor who has only ever said no.
  unstored = (isShared() || way === BY_FORGETTING) && save(NAME, withdrawn) ? undefined : withdrawn;
}
