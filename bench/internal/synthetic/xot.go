package synthetic

import (
	"slices"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// xot has 200 X.25 circuits, with full packets and their RRs.
func xot() source {
	const modulo = 8
	data := slices.Repeat([]byte("x"), 128)
	return inTurn(200, func(n int) source {
		c := new(traffic.Capture)
		conn := c.Dial(client(n), server(xotPort))
		conn.Client.Send(traffic.X25Call("1234", "5678", traffic.X25Limits(7, 2)))
		conn.Server.Send(traffic.X25Confirm())
		return play(c, func(turn int) {
			conn.Client.Send(traffic.X25Data(byte(turn%modulo), 0, data))
			conn.Server.Send(traffic.X25RR(byte((turn + 1) % modulo)))
		})
	})
}
