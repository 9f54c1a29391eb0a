import { register, setRegister, WORD_SIZE } from "../layout.ts";
import * as i64 from "../wasm/expressions.ts";
import { add, lt, mul, shl, shr, sub, type Expr } from "../wasm/expressions.ts";
import type { WasmFunction } from "../wasm/function.ts";
import * as words from "../words.ts";
import { MEMORY_LIMIT } from "../../frame.ts";

/** The generated twin of `Frame.reserveMemory`. */
export function expandMemory(fn: WasmFunction): void {
  const priceOf = (count: Expr): Expr => add(mul(count, 3n), shr(mul(count, count), 9n));
  const oldSize = fn.let(register("memorySize"));
  const count = fn.let(shr(add(fn.param(0), 31n), 5n));
  const gas = fn.let(sub(register("gas"), sub(priceOf(count), priceOf(shr(oldSize, 5n)))));
  fn.if(i64.or(i64.ltSigned(gas, 0n), lt(BigInt(MEMORY_LIMIT), fn.param(0))), () => fn.return(0n));
  fn.emit(setRegister("gas", gas));
  fn.emit(setRegister("memorySize", shl(count, 5n)));

  const end = fn.let(add(register("memoryBase"), shl(count, 5n)));
  const lastPage = fn.let(shr(end, 16n));
  fn.if(i64.isZero(lt(lastPage, i64.memoryPages)), () => {
    fn.emit(i64.growMemory(add(sub(lastPage, i64.memoryPages), 16n)));
  });

  // Earlier frames have left their bytes here.
  const address = fn.variable(add(register("memoryBase"), oldSize));
  fn.while(lt(address.value, end), () => {
    words.store(fn, address.value, 0, []);
    address.set(add(address.value, BigInt(WORD_SIZE)));
  });
  fn.return(1n);
}
