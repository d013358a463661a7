export { dot } from "./vector";
