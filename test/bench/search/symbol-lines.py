"""Reads a JSON list of {path, symbol}, and prints the first and last line of each, or null where there is none."""
import ast
import json
import os
import sys

FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)


def definitions(node, prefix=""):
    for child in ast.iter_child_nodes(node):
        if isinstance(child, (*FUNCTIONS, ast.ClassDef)):
            yield prefix + child.name, child
            yield from definitions(child, f"{prefix}{child.name}.")
        else:
            yield from definitions(child, prefix)


def lines_of(path, symbol):
    if not os.path.exists(path):
        return None
    with open(path, encoding="utf-8") as file:
        # The last of a name, as the earlier ones are overloads with no body.
        node = dict(definitions(ast.parse(file.read()))).get(symbol)
    if node is None:
        return None
    # A class counts only up to its first method, or any passage of a large one would score.
    methods = [child for child in node.body if isinstance(child, FUNCTIONS) and isinstance(node, ast.ClassDef)]
    if not methods:
        return [node.lineno, node.end_lineno]
    return [node.lineno, min(part.lineno for part in [methods[0], *methods[0].decorator_list]) - 1]


json.dump([lines_of(place["path"], place["symbol"]) for place in json.load(sys.stdin)], sys.stdout)
