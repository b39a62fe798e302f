package synthetic

import (
	"math/rand/v2"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// office has one frame of the plant in twenty. The rest is downloads.
func office() source {
	others := inTurn(500, download)
	return inTurn(20, func(n int) source {
		if n == 0 {
			return plant()
		}
		return others
	})
}

// download has full segments of noise, and their acknowledgements.
func download(n int) source {
	const (
		firstHost   = 1 << 23
		firstPort   = 30000
		httpsPort   = 443
		segmentSize = 1400
	)
	noise := rand.NewChaCha8([32]byte{byte(n), byte(n >> 8)})
	data := make([]byte, segmentSize)
	c := new(traffic.Capture)
	conn := c.Join(endpoint(firstHost, uint16(firstPort+n)), endpoint(firstHost+1+n, httpsPort))
	return play(c, func(int) {
		_, _ = noise.Read(data) // it never fails
		conn.Server.Segment(reassembly.ACK, data)
		conn.Client.Segment(reassembly.ACK, nil)
	})
}
