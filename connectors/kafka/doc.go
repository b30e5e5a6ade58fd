// Package kafka connects a pipeline to Apache Kafka: a [Source] of solutions, a [Sink] for results,
// and a [Producer] that writes solutions. Topics are named as kafka://host:port[,host:port]/topic.
//
// A source reads committed records only, and stores each reference set together with the offsets that it
// reflects, so every record enters its set once. A result is published at least once, or with
// [SourceConfig.ExactlyOnce] once. Faults that can pass are waited out for as long as it takes.
//
// # The life of a shard
//
//	JOINING ── assigned ──▶ RESTORING ──▶ WORKING ◀── committed ──┐
//	 ▲   ▲                                 │ │ └─ checkpoint due ─▶ SAVING
//	 │   │                                 │ │                        │
//	 │   └─ DRAINING ◀─ revoked or stopped ┘ │ no heartbeat answered  │ fenced
//	 │      (last checkpoint)                ▼                        │
//	 │                    WORKING ◀─ answered ─ UNSURE ─ refused ─┐   │
//	 │                                                            ▼   ▼
//	 └─────────────────────── drop the state ──────────────────── LOST
//
// A member writes only while its last answered heartbeat is younger than the session timeout, because until then the
// group cannot have given its shards away. A frozen owner therefore wakes UNSURE, writes nothing, and learns that it is LOST.
// Only a write that had passed this check before the freeze can still arrive.
//
// Without transactions, results and dead letters are written while WORKING. SAVING writes the checkpoint, commits the
// group's offsets, and removes older checkpoints. The next owner repeats whatever followed the last checkpoint.
//
// With transactions, RESTORING begins by taking over the shard's transactional id. From then on the brokers refuse the
// former owner, whose open transaction they abort, so the checkpoint that is read is final. Output is held in memory while
// WORKING. SAVING writes what came before the checkpoint's snapshot, the checkpoint and the offsets, and commits them as one.
// So what a reader of committed records has seen is just what the newest checkpoint accounts for. Some brokers can end a
// transaction in only some of its partitions, so both states end by making sure that the last one has ended in all.
package kafka
