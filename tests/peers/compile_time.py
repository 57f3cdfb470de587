#!/usr/bin/env python3
"""Builds 200 getters under #[cached_property] and under `cached`, and prints what each build costs.

The cost is the processor time, and the machine code beyond an empty program's. Every second getter
takes an argument; with cells, those have a `KeyedCell` and the others a `OnceCell`. Getters of the
same types share code, so there are two programs: one with five result types, and one in which each
getter has a type of its own.
"""

import os
import subprocess
import tempfile
from pathlib import Path

GETTERS = 200
CONTESTANTS = {
    "cached": ("cached::macros::cached(in_impl = true)", "()"),
    "PropertyCache": ("memo_core::cached_property", "memo_core::PropertyCache"),
    "SyncPropertyCache": ("memo_core::cached_property", "memo_core::SyncPropertyCache"),
    "cells": ("memo_core::cached_property(cell = NAME)", "()"),
}
COMMON_TYPES = {"u64": "v", "bool": "v > 5", "String": "v.to_string()", "Option<u64>": "v.checked_sub(5)",
                "Vec<u64>": "vec![v]"}


def source(attribute: str, store: str, shares_types: bool) -> str:
    types, fields, getters, calls = "", "", "", ""
    for index in range(GETTERS):
        result, value = list(COMMON_TYPES.items())[index % len(COMMON_TYPES)]
        if not shares_types:
            types += f"#[derive(Clone)] struct Value{index}({result});\n"
            result, value = f"Value{index}", f"Value{index}({value})"
        parameter, term, argument = (", n: u64", "n", "3") if index % 2 else ("", "1", "")
        if "NAME" in attribute:
            cell = f"memo_core::KeyedCell<u64, {result}>" if index % 2 else f"std::cell::OnceCell<{result}>"
            fields += f"get{index}: {cell}, "
        getters += (f"#[{attribute.replace('NAME', f'get{index}')}] fn get{index}(&self{parameter}) -> {result} "
                    f"{{ let v = self.base * {index} + {term}; {value} }}\n")
        calls += f"black_box(owner.get{index}({argument}));\n"
    return (f"#![allow(dead_code)]\nuse std::hint::black_box;\n{types}"
            f"#[derive(Default)] struct Owner {{ base: u64, {fields}cached_properties: {store} }}\n"
            f"impl Owner {{\n{getters}}}\nfn main() {{ let owner = black_box(Owner::default());\n{calls}}}\n")


def cost(crate: Path, main: str, profile: str) -> tuple[float, int]:
    (crate / "src/main.rs").write_text(main)
    before = os.times()
    environment = os.environ | {"CARGO_INCREMENTAL": "0", "CARGO_TARGET_DIR": "target"}
    flags = ["--release"] if profile == "release" else []
    subprocess.run(["cargo", "build", "--quiet", *flags], cwd=crate, env=environment, check=True)
    after = os.times()
    sections = subprocess.check_output(["size", "-A", crate / "target" / profile / "getters"], text=True)
    code = next(int(line.split()[1]) for line in sections.splitlines() if line.startswith(".text"))
    return after.children_user + after.children_system - before.children_user - before.children_system, code


def main() -> None:
    memo_core = Path(__file__).resolve().parents[2] / "memo-core"
    with tempfile.TemporaryDirectory() as scratch:
        crate = Path(scratch)
        (crate / "src").mkdir()
        (crate / "Cargo.toml").write_text('[package]\nname = "getters"\nedition = "2024"\n\n[dependencies]\n'
                                          f'cached = "4.1"\nmemo-core.path = "{memo_core}"\n')
        for profile in ("debug", "release"):
            _, empty = cost(crate, "fn main() {}", profile)
            for shares_types in (True, False):
                costs = [cost(crate, source(*how, shares_types), profile) for how in CONTESTANTS.values()]
                (peer_time, peer_code), *ours = [(time, code - empty) for time, code in costs]
                ratios = " | ".join(f"{time / peer_time:.1f}, {code / peer_code:.1f}" for time, code in ours)
                types = len(COMMON_TYPES) if shares_types else GETTERS
                print(f"| {profile}, {types} types | {peer_time:.1f} s, {peer_code // 1000} kB | {ratios} |", flush=True)


if __name__ == "__main__":
    main()
