// Creates blob containers in the account of AZURE_STORAGE_CONNECTION_STRING, and waits for the service to start:
//
//   node create-containers.js corpora results
//
// Espalier never creates the containers that jobs name, so that a mistyped name is an error. This needs only Node.js,
// which Azurite's image has.
"use strict";
const { createHmac } = require("node:crypto");
const { setTimeout: sleep } = require("node:timers/promises");

const attempts = 60;
const setting = (name) => process.env.AZURE_STORAGE_CONNECTION_STRING.match(`(?:^|;)${name}=([^;]*)`)[1];

// Signs the request by the scheme that Azure Storage calls Shared Key. None of its eleven standard headers is sent.
function create(container) {
  const account = setting("AccountName");
  const url = new URL(`${setting("BlobEndpoint")}/${container}?restype=container`);
  const headers = { "x-ms-date": new Date().toUTCString(), "x-ms-version": "2021-12-02" };
  const signed = [
    "PUT",
    ...Array(11).fill(""),
    ...Object.entries(headers).map(([name, value]) => `${name}:${value}`),
    `/${account}${url.pathname}`,
    "restype:container",
  ];
  const key = Buffer.from(setting("AccountKey"), "base64");
  const signature = createHmac("sha256", key).update(signed.join("\n")).digest("base64");
  return fetch(url, { method: "PUT", headers: { ...headers, Authorization: `SharedKey ${account}:${signature}` } });
}

async function createWhenReachable(container) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await create(container);
    } catch (error) {
      if (attempt === attempts) throw error;
      await sleep(1000);
    }
  }
}

async function main() {
  for (const container of process.argv.slice(2)) {
    const response = await createWhenReachable(container);
    const existsAlready = response.status === 409;
    if (!response.ok && !existsAlready) throw new Error(`${container}: ${response.status} ${response.statusText}`);
  }
}

main().catch((error) => {
  console.error(`The containers could not be created: ${error.cause?.message ?? error.message}`);
  process.exit(1);
});
