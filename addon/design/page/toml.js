// A job as plain TOML, for when there is no server to write it into the user's own text.

const isTable = (value) => value?.constructor === Object && !("$toml" in value);
const key = (name) => (/^[\w-]+$/.test(name) ? name : JSON.stringify(name));
const pair = ([name, value]) => `${key(name)} = ${written(value)}`;

function written(value) {
  if (Array.isArray(value)) return `[${value.map(written).join(", ")}]`;
  if (isTable(value)) return `{ ${Object.entries(value).map(pair).join(", ")} }`;
  return value.$toml ?? JSON.stringify(value);
}

export function plainToml(table) {
  const entries = Object.entries(table);
  const lines = entries.filter(([, value]) => !isTable(value)).map(pair);
  for (const [name, own] of entries.filter(([, value]) => isTable(value))) {
    lines.push("", `[${key(name)}]`, ...Object.entries(own).map(pair));
  }
  return `${lines.join("\n").trimStart()}\n`;
}
