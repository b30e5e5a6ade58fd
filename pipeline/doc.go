// Package pipeline keeps reference sets up to date from a [Source], analyses them when that is due,
// and hands the results to a [Sink]. [Run] is its entry point, and [DefaultConfig] suits a pipeline that is left running.
//
// Each record enters its reference set once, because a checkpoint holds the sets together with the position
// that they reflect. A result is published at least once, because a checkpoint is saved only after the results before it.
// A [TransactionalShard] stores the two as one, and then each result is seen once. Apart from the names of its families,
// which follow on earlier results, a result depends only on the settings and the input that it names.
//
// The rules live in a core that has no I/O, clock or goroutine: events go in, and actions to carry out come back.
// One loop for each shard feeds the core and carries out its actions.
//
// # The states of a shard
//
//	RESTORING ──▶ READING ──┬─ input ended, or ctx did ──▶ LAST ANALYSES ─┐
//	                 │      │                                             ▼
//	                 │      └─ shard taken away ─────────────────▶ LAST CHECKPOINT ──▶ RELEASED
//	                 │                                                                    ▲
//	                 └─ an error, or [ErrShardLost]: nothing more is saved ───────────────┘
//
// A checkpoint says which analyses were still due, so whatever one owner leaves undone the next one does.
//
// # The states of a population
//
//	        rows          tick           set is free
//	IDLE ────────▶ TOUCHED ────▶ QUEUED ─────────────▶ ANALYSING ── result published ──▶ IDLE
//	  │                           ▲  │ set is in use       ▲
//	  │                           │  ▼                     │
//	  │                          PARKED                    │
//	  └─ EveryRows reached, or a step ──▶ MARKED ──────────┘
//
// Input waits only while a population is MARKED. An analysis or a checkpoint borrows the reference set and only reads it.
// Rows that arrive meanwhile go to a second set, which is merged in afterwards.
//
// # The states of a checkpoint
//
//	NONE ── interval, or output to commit ──▶ WANTED ── no analysis under way ──▶ SAVING ── stored ──▶ NONE
//
// No analysis starts while a checkpoint is WANTED. So when its snapshot is taken, every result that the state
// accounts for has been published, and no other has. Reading and analysing go on while it is SAVING.
package pipeline
