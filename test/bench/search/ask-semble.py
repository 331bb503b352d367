"""Reads {folder, queries, limit} as JSON, and prints the chunks that semble finds for each query."""
import json
import sys

from semble import ContentType, SembleIndex

request = json.load(sys.stdin)
index = SembleIndex.from_path(request["folder"], content=[ContentType.CODE, ContentType.DOCS])


def found(chunk):
    lines = {"startLine": chunk.start_line, "endLine": chunk.end_line}
    return {"path": chunk.file_path, "characters": len(chunk.content), **lines}


results = [index.search(query, top_k=request["limit"]) for query in request["queries"]]
json.dump([[found(result.chunk) for result in own] for own in results], sys.stdout)
