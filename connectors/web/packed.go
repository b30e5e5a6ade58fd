package web

import (
	"encoding/json"
	"slices"
	"sync"

	"github.com/klauspost/compress/zstd"
)

// A packedSnapshot is what the live page serves of a snapshot, as compressed JSON. That is a fraction of the memory,
// and has no pointers for the garbage collector to follow. It costs the time to arrange a view that nobody may ask for.
type packedSnapshot struct {
	resultID string
	// compressed has the result and then the view, which repeats much of it. viewAt is where that begins.
	compressed []byte
	viewAt     int
}

// Neither constructor fails with these options. A small window keeps down the memory of each processor's encoder.
var (
	compressor = sync.OnceValue(func() *zstd.Encoder {
		encoder, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithWindowSize(128<<10), zstd.WithLowerEncoderMem(true))
		return encoder
	})
	decompressor = sync.OnceValue(func() *zstd.Decoder {
		decoder, _ := zstd.NewReader(nil)
		return decoder
	})
)

// pack makes a picture smaller before it is shared. One that does not encode stays as it is, and its request gets the error.
func (p *picture) pack() {
	result, resultErr := p.resultJSON()
	view, viewErr := json.Marshal(p.snapshot.view())
	if resultErr != nil || viewErr != nil {
		return
	}
	const overhead = 200
	compressed := slices.Clone(compressor().EncodeAll(append(result, view...), nil)) // the clone has no spare room
	p.packed = &packedSnapshot{resultID: p.resultID(), compressed: compressed, viewAt: len(result)}
	p.snapshot, p.bytes = nil, overhead+cap(compressed)
}

func (p *packedSnapshot) resultJSON() []byte { return p.unpack()[:p.viewAt] }

func (p *packedSnapshot) view() *view {
	v := new(view)
	mustUnpack(json.Unmarshal(p.unpack()[p.viewAt:], v))
	return v
}

func (p *packedSnapshot) unpack() []byte {
	text, err := decompressor().DecodeAll(p.compressed, nil)
	mustUnpack(err)
	return text
}

func mustUnpack(err error) {
	if err != nil {
		panic(err) // these bytes were made by pack, and have never left the process
	}
}
