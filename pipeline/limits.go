package pipeline

import (
	"fmt"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/kernel"
)

// maxKeyBytes bounds a key, which is held in memory and repeated in every result.
const maxKeyBytes = 1024

// maxStagedBytes bounds the rows that wait for one population's loans to return. Beyond it the input waits instead,
// or a large reference set would need its memory twice whenever an analysis is slower than the input.
const maxStagedBytes = 64 << 20

// The costs by which memory is reckoned, beside the bits themselves.
const (
	bytesPerPopulation = 2048
	bytesPerRow        = 96
	bytesPerVariable   = 4
	bytesPerName       = 16
)

// newPopulation returns the population that a message would start. It is not yet part of the core.
func (c *core) newPopulation(key []byte, rows *kernel.Batch) (*population, error) {
	if len(key) > maxKeyBytes {
		return nil, fmt.Errorf("the key has %d bytes, but the limit is %d", len(key), maxKeyBytes)
	}
	if limit := c.config.MaxPopulations; limit > 0 && len(c.populations) >= limit {
		return nil, fmt.Errorf("the key %q would be population %d, past --max-populations %d: raise that, or end finished populations with tombstones",
			key, len(c.populations)+1, limit)
	}
	return c.emptyPopulation(string(key), rows), nil
}

func (c *core) emptyPopulation(key string, rows *kernel.Batch) *population {
	set, _ := kernel.NewReferenceSet(c.config.Retention) // Run has validated the retention
	p := &population{metadata: metadata{key: key}, set: set, namesBytes: namesBytes(rows.Names)}
	if !c.config.PerKey {
		p.seenIn = map[int32]int64{}
	}
	p.setMark(c.config)
	return p
}

// reckon returns the memory of a population that has read so many rows, as if each had entered until it was full.
// It depends only on the records read, whereas the true figure depends on how they were batched.
func (c *core) reckon(p *population, seen int64, variables, longestID int) int64 {
	rows := seen
	if capacity := int64(c.config.Retention.Capacity); capacity > 0 {
		rows = min(rows, capacity)
	}
	byRows := rows * int64(rowBytes(variables))
	byColumns := int64(variables) * ((rows+63)/64*8 + bytesPerVariable)
	return bytesPerPopulation + int64(len(p.key)) + p.namesBytes + byRows + byColumns + rows*int64(bytesPerRow+longestID)
}

// checkMemory reports whether the population may grow to so many bytes.
func (c *core) checkMemory(p *population, memory, limit int64) error {
	total := c.memory - p.memory + memory
	if limit > 0 && memory > p.memory && total > limit {
		return fmt.Errorf("these rows would take the reference sets to %d bytes, past --max-memory of %d: raise that, or lower --capacity", total, limit)
	}
	return nil
}

// stageIsFull reports whether the population of the last message has more rows waiting than it should.
func (c *core) stageIsFull() bool {
	p := c.lastPopulation
	return p != nil && p.staged != nil && p.staged.Len()*(rowBytes(p.staged.Variables())+bytesPerRow+p.longestID) > c.stageLimit
}

func rowBytes(variables int) int { return bitvec.Words(variables) * 8 }

func namesBytes(names []string) (bytes int64) {
	for _, name := range names {
		bytes += int64(bytesPerName + len(name))
	}
	return bytes
}

func longestID(ids []string) (longest int) {
	for _, id := range ids {
		longest = max(longest, len(id))
	}
	return longest
}
