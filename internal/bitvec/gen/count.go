package main

import (
	"sync"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (s instructions) count() {
	s.function("count", "func(words []uint64) int", "It takes whole blocks.")
	words, end, offset := base("words"), inBytes(length("words")), cleared()
	total, addOnes := s.zero(), s.onesCounter()
	addBlocks := func(blocks int) {
		for block := range blocks {
			addOnes(total, func(at int) vector { return s.load(indexed(words, offset, 1).Offset(64*block + at)) })
		}
	}
	if s.wide() {
		unrolledEnd := copied(end)
		build.ANDQ(operand.I32(-256), unrolledEnd)
		until("four_blocks", offset, unrolledEnd, 256, func() { addBlocks(4) })
	}
	until("block", offset, end, 64, func() { addBlocks(1) })
	build.Store(s.sumLanes(total), build.ReturnIndex(0))
	finish()
}

func (s instructions) distances() {
	s.function("distances", "func(dst []int32, row, rows []uint64)", "It takes rows of whole blocks.")
	dst, count, row, end, other := base("dst"), length("dst"), base("row"), inBytes(length("row")), base("rows")
	i, addOnes, zero := cleared(), s.onesCounter(), s.zero()
	until("row", i, count, 1, func() {
		total, offset := s.load(zero), cleared()
		until("block", offset, end, 64, func() {
			addOnes(total, func(at int) vector {
				v := s.load(indexed(row, offset, 1).Offset(at))
				s.xorInto(v, indexed(other, offset, 1).Offset(at))
				return v
			})
		})
		build.MOVL(s.sumLanes(total).As32(), indexed(dst, i, 4))
		build.ADDQ(end, other)
	})
	finish()
}

// onesCounter returns a function that adds the ones of a block to the lanes of total.
// The block comes from load, which is asked for the register's worth at some byte of it.
func (s instructions) onesCounter() func(total vector, load func(at int) vector) {
	if s.wide() {
		return func(total vector, load func(int) vector) {
			ones := load(0)
			build.VPOPCNTQ(ones, ones)
			build.VPADDQ(ones, total, total)
		}
	}
	table, nibble, zero := nibbleCounts(), s.repeated(0x0f0f0f0f0f0f0f0f), s.zero()
	return func(total vector, load func(int) vector) {
		build.Comment("Look up the ones of each half byte.")
		var counts []vector
		for half := range 2 {
			v, high := load(32*half), s.register()
			build.VPSRLQ(operand.U8(4), v, high)
			counts = append(counts, s.and(nibble, v), s.and(nibble, high))
		}
		for i, v := range counts {
			build.VPSHUFB(v, table, v)
			if i > 0 {
				build.VPADDB(v, counts[0], counts[0])
			}
		}
		build.VPSADBW(zero, counts[0], counts[0])
		build.VPADDQ(counts[0], total, total)
	}
}

var nibbleData = sync.OnceValue(func() operand.Mem {
	data := build.GLOBL("nibbleCounts", build.RODATA|build.NOPTR)
	build.DATA(0, operand.U64(0x0302020102010100))
	build.DATA(8, operand.U64(0x0403030203020201))
	return data
})

func nibbleCounts() vector {
	table := build.YMM()
	build.VBROADCASTI128(nibbleData(), table)
	return table
}

func (s instructions) sumLanes(v vector) reg.GPVirtual {
	upper, sum := build.YMM(), build.GP64()
	if s.wide() {
		build.VEXTRACTI64X4(operand.U8(1), v, upper)
		build.VPADDQ(upper, v.AsY(), v.AsY())
	}
	build.VEXTRACTI128(operand.U8(1), v.AsY(), upper.AsX())
	build.VPADDQ(upper.AsX(), v.AsX(), v.AsX())
	build.VPSRLDQ(operand.U8(8), v.AsX(), upper.AsX())
	build.VPADDQ(upper.AsX(), v.AsX(), v.AsX())
	build.VMOVQ(v.AsX(), sum)
	return sum
}

func (s instructions) nonZero() {
	s.function("nonZero", "func(words []uint64) uint64", "It takes whole blocks.")
	words, end, w, found, zero := base("words"), length("words"), cleared(), cleared(), s.zero()
	until("words", w, end, s.bytes/8, func() {
		v, some := s.load(indexed(words, w, 8)), build.GP64()
		if s.wide() {
			lanes := build.K()
			build.VPCMPUQ(operand.U8(4), zero, v, lanes) // not equal
			build.KMOVW(lanes, some.As32())
		} else {
			build.VPCMPEQQ(zero, v, v)
			build.VMOVMSKPD(v, some.As32())
			build.XORQ(operand.U8(15), some)
		}
		build.MOVQ(w, reg.RCX)
		build.SHLQ(reg.CL, some)
		build.ORQ(some, found)
	})
	build.Store(found, build.ReturnIndex(0))
	finish()
}

func (s instructions) indexes() {
	s.function("indexes", "func(dst []int32, words []uint64) int", "It may overwrite 64 more elements of dst.")
	dst, words, end := base("dst"), base("words"), length("words")
	w, found, word := cleared(), cleared(), build.GP64()
	emitWord := scalarIndexes(dst, w, found, word)
	if s.wide() {
		emitWord = s.compressedIndexes(dst, found, word)
	}
	until("word", w, end, 1, func() {
		build.MOVQ(indexed(words, w, 8), word)
		emitWord()
	})
	build.Store(found, build.ReturnIndex(0))
	finish()
}

func scalarIndexes(dst reg.Register, w, found, word reg.GPVirtual) func() {
	return func() {
		first, index := copied(w), build.GP64()
		build.SHLQ(operand.U8(6), first)
		build.TESTQ(word, word)
		build.JZ(operand.LabelRef("word_done"))
		build.Label("bit")
		build.TZCNTQ(word, index)
		build.ADDQ(first, index)
		build.MOVL(index.As32(), indexed(dst, found, 4))
		build.INCQ(found)
		build.BLSRQ(word, word)
		build.JNZ(operand.LabelRef("bit"))
		build.Label("word_done")
	}
}

// compressedIndexes squeezes the bytes 0 to 63 by the word, and widens them 16 at a time.
func (s instructions) compressedIndexes(dst reg.Register, found, word reg.GPVirtual) func() {
	data := build.GLOBL("risingBytes", build.RODATA|build.NOPTR)
	for i := range 8 {
		build.DATA(8*i, operand.U64(0x0706050403020100+uint64(i)*0x0808080808080808))
	}
	rising, first, step := s.load(data), s.zero(), s.repeated(64<<32|64)
	return func() {
		mask, positions := build.K(), s.register()
		build.KMOVQ(word, mask)
		build.VPCOMPRESSB_Z(rising, mask, positions)
		build.POPCNTQ(word, word)
		for quarter := range 4 {
			part := positions.AsX()
			if quarter > 0 {
				part = build.XMM()
				build.VEXTRACTI32X4(operand.U8(quarter), positions, part)
			}
			widened := s.register()
			build.VPMOVZXBD(part, widened)
			build.VPADDD(first, widened, widened)
			s.move(widened, indexed(dst, found, 4).Offset(64*quarter))
			if quarter == 0 {
				build.CMPQ(word, operand.U8(16))
				build.JLE(operand.LabelRef("word_done"))
			}
		}
		build.Label("word_done")
		build.ADDQ(word, found)
		build.VPADDD(step, first, first)
	}
}
