// Talking to `mechsynth design`. Addresses are relative, and so carry the token.

async function post(address, body) {
  let response;
  try {
    response = await fetch(address, { method: "POST", body });
  } catch {
    throw refusal("The server has stopped. Your work is still in this page.", 0);
  }
  const text = await response.text();
  const isJson = response.headers.get("Content-Type")?.startsWith("application/json");
  if (response.ok) return JSON.parse(text);
  if (response.status === 403) throw refusal("This page belongs to a server that has stopped.", 403);
  throw refusal(isJson ? JSON.parse(text).error : text, response.status);
}

function refusal(message, status) {
  return Object.assign(new Error(message), { status, fromServer: true });
}

export const call = (name, given = {}) => post(name, JSON.stringify(given));

export const upload = (file) => post(`drop?name=${encodeURIComponent(file.name)}`, file);

// The line to the process that searches. Returns a function that sends it a question.
export function connect({ onAnswer, onLost }) {
  const socket = new WebSocket(new URL("socket", location.href.replace("http", "ws")));
  let waiting = null;
  socket.onopen = () => waiting && socket.send(waiting);
  socket.onmessage = (event) => onAnswer(JSON.parse(event.data));
  socket.onclose = onLost;
  return (question) => {
    waiting = JSON.stringify(question);
    if (socket.readyState === WebSocket.OPEN) socket.send(waiting);
  };
}
