// Package checkpoint keeps the checkpoints of one shard in one partition of a compacted topic.
//
// A whole checkpoint is its state, cut into records with the keys ID/0, ID/1, ..., and then one record with the
// key ID/manifest. Without that last record it does not count, so it is written whole or not at all.
// Changes to it are stored in the same way under BASE+ID, where BASE is the id of the whole one, and their manifest
// names the changes before them. The state of a checkpoint is that of its base followed by each link of this chain.
//
// Ids are ordered. The highest base wins, and within it the highest changes. A writer removes only the bases below its
// own, with their changes. So even two writers at once cannot break the winning chain, and all that they store is true.
package checkpoint

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/zeebo/xxh3"
)

// Version is that of the manifests that this release writes. Version 1 has no changes.
// The keys of whole checkpoints, and receipts, keep their form in every version.
const Version = 2

const (
	idFormat = "%d.%d.%d.%x"
	// manifestPart stands for the manifest among the numbers of a checkpoint's chunks.
	manifestPart = -1
)

// ErrDamaged is wrapped by the error for a checkpoint that is incomplete, altered or gone.
var ErrDamaged = errors.New("the checkpoint is damaged")

// An ID orders checkpoints, by its fields from first to last.
type ID struct {
	// Epoch counts resets, so that nothing from before one can win after it.
	Epoch int64
	// Progress is the sum of the next offsets.
	Progress int64
	// Sequence orders the checkpoints of one owner at one position, and Nonce tells two owners apart.
	Sequence int64
	Nonce    uint64
}

func (id ID) compare(other ID) int {
	return cmp.Or(cmp.Compare(id.Epoch, other.Epoch), cmp.Compare(id.Progress, other.Progress),
		cmp.Compare(id.Sequence, other.Sequence), cmp.Compare(id.Nonce, other.Nonce))
}

func (id ID) String() string {
	return fmt.Sprintf(idFormat, id.Epoch, id.Progress, id.Sequence, id.Nonce)
}

// MarshalText writes the id as it stands in keys.
func (id ID) MarshalText() ([]byte, error) { return []byte(id.String()), nil }

// UnmarshalText reads what MarshalText writes, and nothing else.
func (id *ID) UnmarshalText(text []byte) error {
	_, err := fmt.Sscanf(string(text), idFormat, &id.Epoch, &id.Progress, &id.Sequence, &id.Nonce)
	if err != nil || id.String() != string(text) {
		return fmt.Errorf("%q is not the id of a checkpoint", text)
	}
	return nil
}

// A name is that of a whole checkpoint, or of changes to one.
type name struct {
	base ID
	// changes is zero for the whole checkpoint.
	changes ID
}

func (n name) compare(other name) int {
	return cmp.Or(n.base.compare(other.base), n.changes.compare(other.changes))
}

func (n name) isWhole() bool { return n.changes == ID{} }

func (n name) String() string {
	if n.isWhole() {
		return n.base.String()
	}
	return n.base.String() + "+" + n.changes.String()
}

func (n name) key(part int) []byte {
	if part == manifestPart {
		return []byte(n.String() + "/manifest")
	}
	return []byte(n.String() + "/" + strconv.Itoa(part))
}

func parseKey(key []byte) (n name, part int, ok bool) {
	ids, suffix, _ := strings.Cut(string(key), "/")
	base, changes, chained := strings.Cut(ids, "+")
	if n.base.UnmarshalText([]byte(base)) != nil || chained && n.changes.UnmarshalText([]byte(changes)) != nil {
		return n, 0, false
	}
	if suffix == "manifest" {
		return n, manifestPart, true
	}
	part, err := strconv.Atoi(suffix)
	return n, part, err == nil && part >= 0
}

// Input says what was read, and how it was divided.
type Input struct {
	Group   string `json:"group"`
	Topic   string `json:"topic"`
	TopicID string `json:"topic_id"`
	// Per says how the topic was divided into shards, such as "topic" or "key".
	Per        string `json:"per"`
	Partitions int    `json:"partitions"`
	// Grown says that the topic had fewer partitions when the job began.
	Grown bool `json:"grown,omitempty"`
	// LeaderEpochs has that of the last batch read from each partition, where it is known.
	LeaderEpochs map[int32]int32 `json:"leader_epochs,omitempty"`
}

// A Manifest completes a checkpoint. One without chunks only fixes where reading starts,
// and one without offsets too is what a reset leaves.
type Manifest struct {
	Version int `json:"version"`
	Input
	// Offsets has the next offset of each partition of the shard.
	Offsets map[int32]int64 `json:"offsets"`
	Chunks  int             `json:"chunks"`
	// After is the id of the changes that these follow. It is zero for the first, and for a whole checkpoint.
	After ID `json:"after,omitzero"`
	// Checksum covers the name, the other fields and every chunk.
	Checksum string `json:"checksum"`
}

// checksum takes the XXH3 hash of each chunk.
func (m Manifest) checksum(n name, hashes []uint64) string {
	m.Checksum = ""
	covered := append(mustMarshal(m), n.String()...)
	for _, hash := range hashes {
		covered = binary.BigEndian.AppendUint64(covered, hash)
	}
	return fmt.Sprintf("%016x", xxh3.Hash(covered))
}

// A Receipt is stored beside the group's committed offsets. It proves that a checkpoint was written,
// and spares the next owner from reading all the removed ones that compaction has not reached yet.
type Receipt struct {
	Checkpoint ID     `json:"quasi_checkpoint"`
	Changes    ID     `json:"changes,omitzero"`
	Per        string `json:"per"`
	// From is an offset before which the partition holds nothing but removed checkpoints.
	From int64 `json:"from"`
}

// ParseReceipt returns the zero receipt for a note that is not one.
func ParseReceipt(note string) (receipt Receipt) {
	if json.Unmarshal([]byte(note), &receipt) != nil || receipt.Checkpoint == (ID{}) {
		return Receipt{}
	}
	return receipt
}

func (r Receipt) name() name { return name{r.Checkpoint, r.Changes} }

func (r Receipt) String() string { return string(mustMarshal(r)) }

func mustMarshal(value any) []byte {
	text, err := json.Marshal(value)
	if err != nil {
		panic(err) // manifests and receipts hold only strings and integers
	}
	return text
}
