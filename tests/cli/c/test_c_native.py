"""Random single-threaded C programs compute what they compute when they are compiled and run."""

import random
import subprocess
import unittest

from c_support import CTest, seeds

WRAPPING = ("--tolerate", "arithmetic")

INTEGERS = [f"{sign}int{bits}_t" for sign in ("", "u") for bits in (8, 16, 32, 64)]


class RandomProgram:
    """Fills records with arithmetic and copies, and hashes their fields. It never reads padding."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        self.declarations = []
        self.fields = {}  # of each record type: the paths to its integers
        self.inner = {}  # and to the records in it, with their types
        for number in range(3):
            self.declare_record(f"record{number}")
        self.objects = [(place.format(name), name) for name in self.fields
                        for place in ("global_{}[0]", "global_{}[1]", "local_{}", "(*heap_{})", "(*pointer_{})")]
        self.objects += [(place + path, inner) for place, name in self.objects for path, inner in self.inner[name]]

    def declare_record(self, name):
        members, paths, inner = [], [], []
        for number in range(self.random.randint(1, 4)):
            field, kind = f"f{number}", self.pick(["integer", "integer", "array", "bits", "union", "record"])
            if kind == "array":
                length = self.random.randint(1, 5)
                members.append(f"{self.pick(INTEGERS)} {field}[{length}];")
                paths += [f".{field}[{index}]" for index in range(length)] + [f".{field}[hash % {length}]"]
            elif kind == "bits":
                for part in "ab":
                    members.append(f"{self.pick(['int', 'unsigned'])} {field}{part} : {self.random.randint(2, 20)};")
                    paths.append(f".{field}{part}")
                members.append("int : 0;")  # a run of more than 64 bits is refused
            elif kind == "union":
                members.append("union { struct { uint8_t tag; uint32_t body; } padded; uint64_t word; "
                               f"int16_t half[4]; uint8_t byte[8]; }} {field};")
                paths += [f".{field}.{each}" for each in
                          ("padded.tag", "padded.body", "word", "half[1]", "half[hash % 4]", "byte[hash % 8]")]
            elif kind == "record" and self.fields:
                other = self.pick(list(self.fields))
                members.append(f"{other} {field};")
                paths += [f".{field}{path}" for path in self.fields[other]]
                inner.append((f".{field}", other))
            else:
                members.append(f"{self.pick(INTEGERS)} {field};")
                paths.append(f".{field}")
        self.fields[name], self.inner[name] = paths, inner
        packed = self.pick(["", "", "", "__attribute__((packed))"]) if not inner else ""
        path = self.pick([each for each in paths if "hash" not in each])
        self.declarations.append(f"typedef struct {packed} {{ {' '.join(members)} }} {name}; {name} global_{name}[2];\n"
                                 f"{name} change_{name}({name} it) {{ it{path} += 3; return it; }}")

    def integer(self):
        place, name = self.pick(self.objects)
        return place + self.pick(self.fields[name])

    def expression(self, depth=2):
        if depth == 0:
            return self.pick([self.integer(), self.integer(), "hash", str(self.random.randint(-300, 70000))])
        a, b = self.expression(depth - 1), self.expression(depth - 1)
        return self.pick([f"({a} {self.pick(['+', '-', '*', '^', '&', '|', '<', '>=', '=='])} {b})",
                          f"({a} {self.pick('/%')} (({b} & 63) + 1))", f"({a} >> ({b} & 15))",
                          f"((uint64_t){a} << ({b} & 63))", f"({self.pick(INTEGERS)})({a} + {b})",
                          f"({a} ? {b} : ~{b})"])

    def statement(self):
        target, name = self.pick(self.objects)
        source = self.pick([place for place, other in self.objects if other == name])
        start, end, length = (self.random.randint(0, 20) for _ in range(3))
        wide = self.pick(INTEGERS)
        return self.pick([
            f"{self.integer()} = {self.expression()};",
            f"{self.integer()} = {self.expression()};",
            f"{self.integer()} {self.pick('+-^|')}= {self.expression(1)};",
            f"mix({self.expression()});",
            f"{target} = {source};",
            f"{target} = change_{name}({source});",
            f"move_bytes(&{target}, &{source}, sizeof {target});",
            f"memset(&{target}, {self.random.randint(0, 255)}, sizeof {target});",
            f"pointer_{name} = hash & 1 ? &global_{name}[hash >> 1 & 1] : heap_{name};",
            f"memmove(bytes + {start}, bytes + {end}, {self.pick([length, 'hash % 20'])});",
            f"memset(bytes + {start}, (int)hash, {self.pick([length, 'hash % 20'])});",
            f"{{ {wide} it = {self.expression(1)}; memcpy(bytes + {start}, &it, sizeof it); }}",
            f"{{ {wide} it; memcpy(&it, bytes + {start}, sizeof it); mix(it); }}"])

    def text(self):
        setup = [f"{name} local_{name}; memset(&local_{name}, 0, sizeof({name})); "
                 f"{name} *heap_{name} = calloc(1, sizeof({name})), *pointer_{name} = heap_{name};"
                 for name in self.fields]
        hashing = [f"mix({place}{path});" for place, name in self.objects for path in self.fields[name]]
        return "\n".join([
            "uint64_t hash = 7; uint8_t bytes[40];",
            "void mix(uint64_t value) { hash = (hash ^ value) * 1099511628211u; hash ^= hash >> 29; }",
            "void move_bytes(void* to, const void* from, size_t length) { memmove(to, from, length); }",
            *self.declarations, "int main(void) {", *setup, *(self.statement() for _ in range(40)),
            *self.random.sample(hashing, min(len(hashing), 150)), "for (int i = 0; i < 40; i++) mix(bytes[i]);",
            "#ifdef EXPECTED", "assert(hash == EXPECTED);", "#else", 'printf("%lu", hash);', "#endif", "}"])


class Native(CTest):
    def test_results_equal_those_of_a_native_run(self):
        self.file("genmc.h", "")
        for seed in seeds(12):
            with self.subTest(seed=seed):
                path = self.program(RandomProgram(seed).text())
                native = self.dir / "native"
                flags = ["-w", "-Wno-packed-bitfield-compat", "-fwrapv", "-I", self.dir]
                subprocess.run(["cc", *flags, "-o", native, path], check=True)
                expected = int(subprocess.run([native], capture_output=True, check=True).stdout)
                self.assertEqual(self.count(path, f"-DEXPECTED={expected}u", *WRAPPING), 1)
        self.run_tool("count", path, f"-DEXPECTED={expected ^ 1}u", *WRAPPING, status=42)


if __name__ == "__main__":
    unittest.main()
