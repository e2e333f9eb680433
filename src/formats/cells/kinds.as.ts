// plain-numbers.as.ts with a memory of its own, for cells that are not the scanner's.
export { countPlainNumbers, decimals, integers, mostDigits } from './plain-numbers.as';
