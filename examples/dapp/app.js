// A dApp would pass the signer that it has already. This one is an account that the devnet's node signs for.
const testAccount = {
  async request({ method, params }) {
    if (method === "eth_accounts") return ["%ACCOUNT%"];
    const response = await fetch("%RPC%", {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }),
    });
    const { result, error } = await response.json();
    if (error) throw error;
    return result;
  },
};

document.querySelector("#test-account").addEventListener("click", () => {
  document.querySelector("belfry-bell").signer = testAccount;
  document.querySelector("#status").textContent = "The bell has the test account. Open it to go on.";
});

// The page enforces Trusted Types, under which a service worker's URL has to pass a policy.
globalThis.trustedTypes?.createPolicy("default", { createScriptURL: (url) => (url === "/sw.js" ? url : null) });
