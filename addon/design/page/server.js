// Talking to `mechsynth design`. Addresses are relative, and so carry the token.

const LARGEST_QUESTION = 4e6; // bytes, beyond which the server would hang up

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
  if (response.status === 403)
    throw refusal("This page belongs to a server that has stopped.", 403);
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
  let wasOpen = false;
  socket.onopen = () => {
    wasOpen = true;
    if (waiting) socket.send(waiting);
  };
  socket.onmessage = (event) => onAnswer(JSON.parse(event.data));
  socket.onclose = () => onLost(wasOpen);
  return (question) => {
    waiting = JSON.stringify(question);
    if (new Blob([waiting]).size > LARGEST_QUESTION) {
      waiting = null;
      const message = "The job is over 4 MB. Put its targets in a CSV file, and name that.";
      onAnswer({ id: question.id, type: "refused", message });
      onAnswer({ id: question.id, type: "done" });
    } else if (socket.readyState === WebSocket.OPEN) socket.send(waiting);
  };
}
