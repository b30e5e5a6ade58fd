package pipeline

import (
	"sync"
	"sync/atomic"
)

// maxSplitKeyWarnings keeps thousands of keys with one cause from flooding the log.
const maxSplitKeyWarnings = 10

// A keyIndex knows the shard of each key in this process, in order to notice a key that arrives in two.
type keyIndex struct {
	config   *Config
	mutex    sync.Mutex
	shards   map[string]string
	warnings int
	// repartitioned says that some shard has seen the input gain partitions.
	repartitioned atomic.Bool
}

func (k *keyIndex) update(shard string, changes []keyChange) {
	k.mutex.Lock()
	defer k.mutex.Unlock()
	for _, change := range changes {
		switch first, known := k.shards[change.key]; {
		case change.ended && first == shard:
			delete(k.shards, change.key)
		case change.ended:
		case !known:
			k.shards[change.key] = shard
		case first != shard:
			k.report(PopulationName(change.key), first, shard)
		}
	}
}

func (k *keyIndex) report(key, first, second string) {
	if hook := k.config.Hooks.SplitKey; hook != nil {
		hook(key)
	}
	if k.warnings++; k.warnings > maxSplitKeyWarnings {
		return
	}
	cause := "Java clients hash keys with murmur2 and librdkafka clients with CRC32: " +
		"give all producers one partitioner (partitioner=murmur2_random in librdkafka)"
	if key == "" {
		cause = "Producers spread messages without a key over all partitions: give them keys, or use --per topic"
	} else if k.repartitioned.Load() {
		cause = "The topic has gained partitions, which moved the key: a tombstone in its old partition ends the population there"
	}
	k.config.Logger.Warn("one key arrives in two partitions, so it is two populations that publish under one name. "+cause,
		"key", key, "first", first, "second", second)
}

// forget drops the keys of a shard that this process has given up.
func (k *keyIndex) forget(shard string, populations map[string]*population) {
	k.mutex.Lock()
	defer k.mutex.Unlock()
	for key := range populations {
		if k.shards[key] == shard {
			delete(k.shards, key)
		}
	}
}
