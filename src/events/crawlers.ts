import { isbot } from "isbot";

/** `isbot` also takes any bare name for a bot's, such as that of an app, of an HTTP library or of a missing value. */
const SAYS_MORE = /\S.*[(;]|bot|crawl|spider|scrap|archiv|google|facebook/i;

export const isCrawler = (userAgent: string): boolean => SAYS_MORE.test(userAgent) && isbot(userAgent);
