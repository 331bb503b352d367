"""Calls `groundwork mcp` with the official Python client, and prints what it saw as JSON."""

import asyncio
import json
import os
import sys

from mcp import ClientSession, MCPError, StdioServerParameters, stdio_client


async def main():
    server = StdioServerParameters(command=sys.argv[1], args=sys.argv[2:], env=dict(os.environ))
    async with stdio_client(server) as streams, ClientSession(*streams) as session:
        await session.initialize()
        seen = {"tools": [tool.name for tool in (await session.list_tools()).tools], "calls": []}
        for name, arguments in [("delete_file", {}), ("search", {}), ("search", {"query": "renews"})]:
            try:
                seen["calls"].append((await session.call_tool(name, arguments)).content[0].text)
            except MCPError as error:
                seen["calls"].append(error.code)
    print(json.dumps(seen))


asyncio.run(main())
