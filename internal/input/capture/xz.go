package capture

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"hash/crc32"
	"hash/crc64"
	"io"
	"slices"

	"github.com/ulikunitz/xz/lzma"
)

// The layout of an xz file.
const (
	xzMagic        = "\xfd7zXZ\x00"
	xzStreamHeader = 12
	xzStreamFooter = 12
	xzFooterMagic  = "YZ"
	xzIndexMark    = "\x00" // where a block would have the size of its header
	xzAlignment    = 4

	xzLZMA2 = 0x21
	// The flags of a block.
	xzMoreFilters     = 0x03
	xzHasPackedSize   = 0x40
	xzHasUnpackedSize = 0x80

	xzCheckNone   = 0
	xzCheckCRC32  = 1
	xzCheckCRC64  = 4
	xzCheckSHA256 = 10
)

// xzReader reads the xz container, and leaves the blocks' content to package
// lzma. Package xz would allocate whatever dictionary a block asks for, up to 4 GiB.
type xzReader struct {
	in       *window
	inStream bool
	check    hash.Hash // nil if the stream has none
	block    io.Reader // nil between blocks
}

func (r *xzReader) Read(p []byte) (int, error) {
	for r.block == nil {
		if !r.inStream && !r.in.skipZeros() {
			return 0, io.EOF
		}
		if err := r.step(); err != nil {
			return 0, unexpected(err)
		}
	}
	n, err := r.block.Read(p)
	if r.check != nil {
		r.check.Write(p[:n])
	}
	if errors.Is(err, io.EOF) {
		err = unexpected(r.endBlock())
	}
	return n, err
}

// step reads one of the structures that lie between compressed data.
func (r *xzReader) step() error {
	r.in.begin()
	switch {
	case !r.inStream:
		return r.startStream()
	case !r.in.has(1):
		return r.in.err
	case r.in.startsWith(xzIndexMark):
		return r.endStream()
	}
	return r.startBlock()
}

func (r *xzReader) startStream() error {
	if !r.in.has(xzStreamHeader) {
		return r.in.err
	}
	header, ok := bytes.CutPrefix(r.in.take(xzStreamHeader), []byte(xzMagic))
	if !ok || !endsInCRC(header) {
		return errors.New("bad stream header")
	}
	checkType := header[1]
	switch checkType {
	case xzCheckNone:
		r.check = nil
	case xzCheckCRC32:
		r.check = crc32.NewIEEE()
	case xzCheckCRC64:
		r.check = crc64.New(crc64.MakeTable(crc64.ECMA))
	case xzCheckSHA256:
		r.check = sha256.New()
	default:
		return fmt.Errorf("unknown check type %d", checkType)
	}
	r.inStream = true
	return nil
}

func endsInCRC(b []byte) bool {
	crcAt := len(b) - crc32.Size
	return crc32.ChecksumIEEE(b[:crcAt]) == binary.LittleEndian.Uint32(b[crcAt:])
}

func (r *xzReader) startBlock() error {
	size := (int(r.in.unread()[0]) + 1) * xzAlignment
	if !r.in.has(size) {
		return r.in.err
	}
	header := r.in.take(size)
	if !endsInCRC(header) {
		return errors.New("bad block header")
	}
	dictionary, err := dictionarySize(header)
	if err != nil {
		return err
	}
	if dictionary > maxHistory {
		return errHistory
	}
	block, err := lzma.Reader2Config{DictCap: int(dictionary)}.NewReader2(r.in)
	if err != nil {
		return err
	}
	r.block = block
	return nil
}

// dictionarySize reads a block's header, which must name LZMA2 as its only filter.
func dictionarySize(header []byte) (int64, error) {
	flags := header[1]
	fields := header[2:]
	for _, hasSize := range []byte{xzHasPackedSize, xzHasUnpackedSize} {
		_, width := binary.Uvarint(fields)
		if flags&hasSize != 0 && width > 0 {
			fields = fields[width:]
		}
	}
	const propertiesSize = 1
	properties, isLZMA2 := bytes.CutPrefix(fields, []byte{xzLZMA2, propertiesSize})
	if flags&xzMoreFilters != 0 || !isLZMA2 || len(properties) < propertiesSize {
		return 0, errors.New("a filter other than LZMA2; xz -d may read it")
	}
	return lzma.DecodeDictCap(properties[0])
}

// skipPadding consumes what makes the current structure a multiple of four octets.
func (r *xzReader) skipPadding() bool {
	size := r.in.position() - r.in.mark
	return r.in.skip((xzAlignment - size%xzAlignment) % xzAlignment)
}

func (r *xzReader) endBlock() error {
	r.block = nil
	if !r.skipPadding() {
		return r.in.err
	}
	if r.check == nil {
		return nil
	}
	sum := r.check.Sum(nil)
	r.check.Reset()
	if len(sum) < sha256.Size {
		slices.Reverse(sum) // CRCs are stored little-endian
	}
	if !r.in.has(len(sum)) {
		return r.in.err
	}
	if !bytes.Equal(sum, r.in.take(len(sum))) {
		return errors.New("bad checksum")
	}
	return nil
}

// endStream steps over the index, which only serves seeking, and the footer.
func (r *xzReader) endStream() error {
	r.in.take(len(xzIndexMark))
	blocks, err := binary.ReadUvarint(r.in)
	const sizesOfBlock = 2 // packed and unpacked
	for sizes := sizesOfBlock * blocks; sizes > 0 && err == nil; sizes-- {
		_, err = binary.ReadUvarint(r.in)
	}
	if err != nil {
		return err
	}
	if !r.skipPadding() || !r.in.skip(crc32.Size) || !r.in.has(xzStreamFooter) {
		return r.in.err
	}
	if !bytes.HasSuffix(r.in.take(xzStreamFooter), []byte(xzFooterMagic)) {
		return errors.New("bad stream footer")
	}
	r.inStream = false
	return nil
}
