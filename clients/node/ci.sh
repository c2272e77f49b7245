#!/usr/bin/env bash
# Builds and tests the client, and runs its examples against a real server that is killed on the way.
# Needs Node.js 20 or later, npm, and `batchloom` on the PATH.
set -euo pipefail
cd "$(dirname "$0")"

npm ci --no-audit --no-fund
npm run --silent generate
npm run --silent build
npm test --silent

work=$(mktemp -d)
server=
example=
trap 'kill $server $example 2>/dev/null || true; wait; rm -rf "$work"' EXIT
export BATCHLOOM_TOKEN=token-for-this-run

wait_until() {
    for _ in $(seq 600); do
        if "$@"; then return; fi
        sleep 0.1
    done
    echo "gave up waiting until: $*" >&2
    cat "$work/log" >&2
    exit 1
}

start_server() {
    : >"$work/out"
    batchloom serve --listen "$1" --data "$work/data" >"$work/out" 2>>"$work/log" &
    server=$!
    wait_until grep -q '^Listening on' "$work/out"
    address=$(sed 's/^Listening on //' "$work/out")
}

names=(agro-48h-storage line-24h-direct line-24h-utilities)
problems=()
for name in "${names[@]}"; do
    batchloom convert "../../examples/$name.yaml" "$work/$name.json"
    problems+=("$work/$name.json")
done

start_server 127.0.0.1:0
node build/examples/batch-solve.js --server "$address" --time-limit 8 \
    --output-dir "$work/results" "${problems[@]}" &
example=$!

# A finished job shows that the example is watching by now.
wait_until grep -q job_finished "$work/log"
kill -9 "$server"
wait "$server" 2>/dev/null || true
start_server "$address"

wait "$example"
example=
for name in "${names[@]}"; do
    batchloom verify "$work/$name.json" "$work/results/$name.result.json"
done
test "$(grep -c job_submitted "$work/log")" = "${#names[@]}"
echo "The Node.js example solved ${#names[@]} problems across a restart of the server."

# Of four batches, a breakdown makes the last one move, at a cost of 2.
cat >"$work/kettle.yaml" <<'END'
materials: [{name: Feed, unlimited: true}, {name: Jam, price: 3}]
units: [{name: Kettle}]
tasks:
  - {name: Boil, inputs: {Feed: 1}, outputs: {Jam: 1}, modes: [{unit: Kettle, max_batch: 10, duration: 2}]}
goal: {max_profit: {horizon: 9}}
END
echo '{"breakdowns": [{"unit": "Kettle", "start": 6, "end": 7}]}' >"$work/actuals.json"
job=$(batchloom jobs submit "$work/kettle.yaml" --server "$address")
batchloom jobs watch "$job" --server "$address" >/dev/null
node build/examples/replan.js --server "$address" --time 3 --actuals "$work/actuals.json" \
    --freeze 2 --move-cost 2 --time-limit 5 --output "$work/list.csv" "$job" | tee "$work/replan"
grep -q 'moves cost 2$' "$work/replan"
grep -qx '2 unchanged, 1 moved, 0 dropped, 0 added' "$work/replan"
grep -qw b4 "$work/list.csv"
echo "The Node.js example replanned a job by its id."
