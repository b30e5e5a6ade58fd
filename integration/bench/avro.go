package main

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/hamba/avro/v2"
	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

func init() { sections["kafka-avro"] = onKafka(benchAvroIntake) }

// scoredSolutions returns 20 noisy families of 256-bit rows, with ids and objective values.
func scoredSolutions(count int) *kernel.Batch {
	rows := noisyFamilies(count, 256, 20)
	for i := range count {
		rows.IDs, rows.Objective = append(rows.IDs, fmt.Sprint("s", i)), append(rows.Objective, float64(i%9973)/8)
	}
	return rows
}

// benchAvroIntake times two schemas. A string suits Python best, since it makes one object for all bits.
func benchAvroIntake(t *table, r rig) error {
	const pool, messages = 10_000, 1_500_000 // the pool is what R holds at the end
	rows, registry := scoredSolutions(pool), srfake.New()
	defer registry.Close()
	set := must(kernel.NewReferenceSet(kernel.Retention{Goal: kernel.Maximize}))
	must(0, set.Add(rows))
	options := kernel.DefaultOptions()
	want := must(schemas.NewResult(set, must(set.Master(context.Background(), options)), options, schemas.Provenance{}))

	for id, shape := range []struct {
		name, bits string
		// peerMessages is how many of the messages Python reads, in about a second.
		peerMessages int
	}{{"a string", `"string"`, 5 * pool}, {"a list of booleans", `{"type": "array", "items": "boolean"}`, 2 * pool}} {
		schema := `{"type": "record", "name": "Solution", "fields": [
			{"name": "id", "type": "string"}, {"name": "fitness", "type": "double"}, {"name": "bits", "type": ` + shape.bits + `}]}`
		registry.SeedSchema(shape.name, 1, id+1, sr.Schema{Schema: schema})
		topic, err := r.fill(messages, avroMessages(rows, schema, id+1))
		if err != nil {
			return err
		}
		times, err := raceFor(2,
			func() (time.Duration, error) {
				return r.checkedIntake(topic, messages, want, "--registry", registry.URL())
			},
			func() (time.Duration, error) {
				return pythonSeconds("deserialize.py", r.Address, topic, registry.URL(), fmt.Sprint(shape.peerMessages), rows.IDs[pool-1])
			})
		if err != nil {
			return err
		}
		t.atLeast("Kafka to R, one Avro solution a message, 256 bits as "+shape.name+": against confluent-kafka's deserializer",
			rate(messages, "messages", times[0]), rate(shape.peerMessages, "messages", times[1]), 5)
	}
	return nil
}

func avroMessages(rows *kernel.Batch, schemaText string, id int) (messages [][]byte) {
	schema := must(avro.ParseWithCache(schemaText, "", new(avro.SchemaCache)))
	for i := range rows.Len() {
		digits, truths := make([]byte, rows.Variables), make([]bool, rows.Variables)
		for j := range digits {
			digits[j], truths[j] = '0'+byte(bitvec.Bit(rows.Row(i), j)), bitvec.Bit(rows.Row(i), j) == 1
		}
		record := map[string]any{"id": rows.IDs[i], "fitness": rows.Objective[i], "bits": string(digits)}
		if strings.Contains(schemaText, "boolean") {
			record["bits"] = truths
		}
		messages = append(messages, append(binary.BigEndian.AppendUint32([]byte{0}, uint32(id)), must(avro.Marshal(schema, record))...))
	}
	return messages
}

// checkedIntake is catchUp, and compares the families of its last result.
func (r rig) checkedIntake(topic string, rows int64, want *schemas.Result, flags ...string) (time.Duration, error) {
	took, got, err := r.catchUp(topic, append(flags, "--maximize", "fitness")...)
	if err == nil && (got.RowsSeen != rows || *got.Mean != *want.Mean || !slices.EqualFunc(got.Families, want.Families, func(a, b schemas.Family) bool {
		return a.Profile == b.Profile && slices.Equal(a.Members, b.Members)
	})) {
		err = errors.New("the last result does not have the families of the rows that were sent")
	}
	return took, err
}
