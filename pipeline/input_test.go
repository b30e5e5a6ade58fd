package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"pgregory.net/rapid"

	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

// rowsOf makes a batch of texts such as "0110". Each row's objective is its count of ones.
func rowsOf(texts ...string) kernel.Batch {
	var batch kernel.Batch
	for _, text := range texts {
		row, ones := make([]bool, len(text)), 0.0
		for j := range text {
			if row[j] = text[j] == '1'; row[j] {
				ones++
			}
		}
		if err := batch.Append(row); err != nil {
			panic(err)
		}
		batch.Objective = append(batch.Objective, ones)
	}
	return batch
}

// A topic is the messages of each partition. Offsets rise, with gaps as compaction leaves them.
type topic [][]Message

var errUnreadable = errors.New("unreadable")

// drawTopic draws few variables, keys and timestamps, so that duplicates and ties are the rule.
func drawTopic(t *rapid.T, partitions int) topic {
	row := rapid.StringMatching("[01]{5}")
	log := make(topic, partitions)
	for number := range log {
		offset := rapid.Int64Range(0, 3).Draw(t, "log start")
		// The larger unit makes leaps that are taken for wrong timestamps.
		unit := rapid.SampledFrom([]int64{1, clockTolerance * 2 / 3}).Draw(t, "unit of time")
		for range rapid.IntRange(1, 25).Draw(t, "messages") {
			m := Message{
				Partition: int32(number), Offset: offset, Time: unit * rapid.Int64Range(0, 6).Draw(t, "time"),
				Key: []byte(rapid.SampledFrom([]string{"a", "b", "\xff"}).Draw(t, "key")),
			}
			switch rapid.IntRange(0, 11).Draw(t, "kind") {
			case 10:
				m.Err = errUnreadable
			case 11:
				m.Tombstone = true
			default:
				m.Rows = rowsOf(rapid.SliceOfN(row, 1, 4).Draw(t, "rows")...)
				if rapid.Bool().Draw(t, "ids") {
					for i := range m.Rows.Len() {
						m.Rows.IDs = append(m.Rows.IDs, fmt.Sprintf("%d/%d/%d", number, offset, i))
					}
				}
				if rapid.IntRange(0, 9).Draw(t, "weights") == 9 {
					m.Rows.Weights = rapid.SliceOfN(rapid.Float64Range(0.5, 9), m.Rows.Len(), m.Rows.Len()).Draw(t, "weights")
				}
			}
			log[number] = append(log[number], m)
			offset += rapid.Int64Range(1, 2).Draw(t, "gap")
		}
	}
	return log
}

// drawSearch draws rows of six families, of which two or three are about at a time.
func drawSearch(t *rapid.T, partitions int) topic {
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "search"), 0))
	var centres [6]uint64
	for i := range centres {
		centres[i] = random.Uint64()
	}
	log := make(topic, partitions)
	for number := range log {
		for offset := range int64(16) {
			m := Message{Partition: int32(number), Offset: offset, Time: offset, Rows: kernel.Batch{Variables: 64}}
			for range 6 {
				m.Rows.Bits = append(m.Rows.Bits, centres[offset/4+random.Int64N(3)]^1<<random.IntN(64))
			}
			log[number] = append(log[number], m)
		}
	}
	return log
}

func drawConfig(t *rapid.T) Config {
	config := Config{Options: kernel.DefaultOptions(), CheckpointEvery: 1}
	config.Options.MinConsistent = 3
	config.Retention = kernel.Retention{
		Capacity: rapid.IntRange(0, 7).Draw(t, "capacity"),
		Keep:     rapid.SampledFrom([]kernel.Keep{kernel.KeepRecent, kernel.KeepBest, kernel.KeepSample}).Draw(t, "keep"),
		Distinct: rapid.Bool().Draw(t, "distinct"),
	}
	if config.Retention.Keep == kernel.KeepBest || rapid.Bool().Draw(t, "objective") {
		config.Retention.Goal = kernel.Minimize
	}
	return config
}

func (log topic) start() map[int32]int64 {
	offsets := map[int32]int64{}
	for number, messages := range log {
		offsets[int32(number)] = messages[0].Offset
	}
	return offsets
}

func (log topic) end() map[int32]int64 {
	offsets := map[int32]int64{}
	for number, messages := range log {
		offsets[int32(number)] = messages[len(messages)-1].Offset + 1
	}
	return offsets
}

// fetch returns the next messages of some partitions, or nil at the end of the topic.
func (log topic) fetch(from Position, choose func(int) int) *Delivery {
	if from.Offsets == nil {
		return &Delivery{After: Position{Offsets: log.start()}}
	}
	if maps.Equal(from.Offsets, log.end()) {
		return nil
	}
	d := &Delivery{After: Position{Offsets: maps.Clone(from.Offsets)}}
	for range 1 + choose(8) {
		var open []Message
		for number, messages := range log {
			if i := slices.IndexFunc(messages, func(m Message) bool { return m.Offset >= d.After.Offsets[int32(number)] }); i >= 0 {
				open = append(open, messages[i])
			}
		}
		if len(open) > 0 {
			m := open[choose(len(open))]
			d.Messages, d.After.Offsets[m.Partition] = append(d.Messages, m), m.Offset+1
		}
	}
	return d
}

// fromScratch computes a result again from its offsets, with no core, stage or checkpoint. It keeps the families' names.
func (log topic) fromScratch(config Config, result *schemas.Result) (*schemas.Result, error) {
	set, err := kernel.NewReferenceSet(config.Retention)
	population, offsets := result.Population, result.Offsets
	from := schemas.Provenance{Population: population, Offsets: offsets, Ended: result.Ended}
	for _, family := range result.Families {
		from.Lineages = append(from.Lineages, schemas.Lineage{Name: family.Name, Born: family.Born, Parent: family.Parent})
	}
	mendsTime := len(log) > 1 && config.Retention.Keep == kernel.KeepRecent && config.Retention.Capacity > 0
	for number, messages := range log {
		var next kernel.Arrival
		if !config.PerKey {
			next.Partition = int32(number)
		}
		messages = slices.DeleteFunc(slices.Clone(messages), func(m Message) bool { return m.Offset >= offsets[m.Partition] })
		for i, m := range messages {
			if err != nil {
				break
			}
			ours := !config.PerKey || PopulationName(string(m.Key)) == population
			switch {
			case m.Tombstone && ours && config.PerKey:
				set, err = kernel.NewReferenceSet(config.Retention)
				next.Position, from.RowsSeen = 0, 0
			case m.Rows.Len() > 0 && ours:
				later := messages[i+1:]
				if j := slices.IndexFunc(later, func(m Message) bool { return m.Rows.Len() > 0 }); j >= 0 && mendsTime &&
					m.Time > max(next.Time, later[j].Time)+clockTolerance {
					m.Time = later[j].Time
				}
				next.Time = max(next.Time, m.Time)
				err = set.AddAt(&m.Rows, next)
				next.Position += int64(m.Rows.Len())
				from.RowsSeen += int64(m.Rows.Len())
			}
		}
	}
	analysis, masterErr := set.Master(context.Background(), config.Options)
	if err := cmp.Or(err, masterErr); err != nil {
		return nil, err
	}
	return schemas.NewResult(set, analysis, config.Options, from)
}

// A file is rows without offsets. Its bookmark is the number of rows read.
type file struct{ rows kernel.Batch }

func (f file) fetch(from Position, choose func(int) int) *Delivery {
	if from.Bookmark == nil {
		return &Delivery{After: Position{Bookmark: []byte{0}}}
	}
	at := int(from.Bookmark[0])
	if at == f.rows.Len() {
		return nil
	}
	d := new(Delivery)
	for range 1 + choose(2) {
		end := min(at+1+choose(12), f.rows.Len())
		d.Messages, at = append(d.Messages, Message{Rows: f.rows.Slice(at, end)}), end
	}
	d.After.Bookmark = []byte{byte(at)}
	return d
}
