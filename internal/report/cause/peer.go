package cause

import "github.com/tpktdump/tpktdump/dissect/record"

// Faults of one end.
var (
	PeerStopped = &record.Cause{
		ID:       "peer.stopped",
		Title:    "The server program stopped",
		Meaning:  "The server closes unasked, and its port then refuses connections. Only the report sees this.",
		Advice:   "Start the server program again, and read its log for why it ended.",
		Mildest:  record.Failed,
		Worst:    record.Failed,
		Explains: []*record.Cause{PeerHungUp, PeerPortClosed, PeerRestarted, PeerAborted},
	}

	PeerLeak = &record.Cause{
		ID:       "peer.leak",
		Title:    "The client uses up the server's connections",
		Meaning:  "The server turns a connection down while this client holds four or more idle ones.",
		Advice:   "Make the client close each connection, or use one again.",
		Mildest:  record.Failed,
		Worst:    record.Failed,
		Explains: []*record.Cause{PeerFull, SetupRefused, Association, PeerHungUp},
	}

	PeerFull = &record.Cause{
		ID:       "peer.full",
		Title:    "The server takes no more connections",
		Meaning:  "The server closes before the request has reached it, or turns down what it has accepted before. It has no free connection, or does not admit this host.",
		Advice:   "Check how many connections the server allows and who holds them, then its list of allowed hosts.",
		Mildest:  record.Failed,
		Worst:    record.Failed,
		Explains: []*record.Cause{SetupRefused, Association, PeerHungUp},
	}

	PeerPortClosed = &record.Cause{
		ID:      "peer.port_closed",
		Title:   "The port is closed",
		Meaning: "The SYN is reset.",
		Advice:  "Check that the service is turned on and runs, and that the port is right.",
		Mildest: record.Failed,
		Worst:   record.Failed,
	}

	PeerRestarted = &record.Cause{
		ID:       "peer.restarted",
		Title:    "The peer no longer knows the connection",
		Meaning:  "A bare reset, with the peer's usual TTL, answers data.",
		Advice:   "Look in that device's log for a restart or a loss of power.",
		Mildest:  record.Failed,
		Worst:    record.Failed,
		Explains: []*record.Cause{PeerHungUp, PeerSilent, Loss},
	}

	PeerNotReading = &record.Cause{
		ID:       "peer.not_reading",
		Title:    "One end takes no more data",
		Meaning:  "A zero window, RNR, no credit or a full X.25 window lasts for seconds, or to the end.",
		Advice:   "Find out why the program at that end has stopped reading.",
		Mildest:  record.Degraded,
		Worst:    record.Failed,
		Explains: []*record.Cause{PeerHung, PeerSilent, PeerRestarted, PeerHungUp, PeerSlow, PeerTimeout, RequestUnanswered, SetupUnanswered},
	}

	PeerSilent = &record.Cause{
		ID:       "peer.silent",
		Title:    "One end fell silent",
		Meaning:  "Data, keep-alives or class 4 TPDUs are repeated and nothing comes back.",
		Advice:   "Check the power and the cable of the silent end, then the path to it.",
		Mildest:  record.Failed,
		Worst:    record.Failed,
		Explains: []*record.Cause{PeerHung, PeerHungUp, PeerAborted, SetupUnanswered, RequestUnanswered, Loss},
	}

	PeerTimeout = &record.Cause{
		ID:       "peer.timeout",
		Title:    "The client gives up too soon",
		Meaning:  "The client gives up, and then the answer comes.",
		Advice:   "Raise the client's timeout, or find out why the server takes so long.",
		Mildest:  record.Failed,
		Worst:    record.Failed,
		Explains: []*record.Cause{PeerHung, PeerHungUp, PeerSlow, NetSlow, SetupUnanswered, RequestUnanswered, PeerAborted},
	}

	PeerHung = &record.Cause{
		ID:       "peer.hung",
		Title:    "The program does not answer",
		Meaning:  "TCP acknowledges the requests, and the program answers none.",
		Advice:   "Check the program on that device: it hangs or is overloaded, while the network works.",
		Mildest:  record.Failed,
		Worst:    record.Failed,
		Explains: []*record.Cause{SetupUnanswered, RequestUnanswered, PeerHungUp},
	}

	PeerAborted = &record.Cause{
		ID:       "peer.aborted",
		Title:    "One end broke the connection off",
		Meaning:  "A DR, ER, Clear, abort or DISCONNECT ends the connection with a reason that names a fault.",
		Advice:   "Start from the reason that it gave, and that end's log.",
		Mildest:  record.Failed,
		Worst:    record.Failed,
		Explains: []*record.Cause{PeerHungUp},
	}

	PeerHungUp = &record.Cause{
		ID:      "peer.hung_up",
		Title:   "One end hung up",
		Meaning: "An end closes or resets while it owes an answer, or drops an X.25 call with no Clear; or the server does so unasked in the middle of polling.",
		Advice:  "Read that end's log for the moment at which it closed.",
		Mildest: record.Failed,
		Worst:   record.Failed,
	}

	PeerResets = &record.Cause{
		ID:      "peer.resets",
		Title:   "The circuit is reset",
		Meaning: "An X.25 or Yellow Book circuit is reset, which can lose data.",
		Advice:  "Start from the reason that the reset gives.",
		Mildest: record.Degraded,
		Worst:   record.Failed,
	}

	PeerSlow = &record.Cause{
		ID:      "peer.slow",
		Title:   "The server is slow",
		Meaning: "The median answer takes 250 ms or more, and the round trip is less than half of that.",
		Advice:  "Check the server's load: its cycle time, and how many clients poll it how often.",
		Mildest: record.Degraded,
		Worst:   record.Degraded,
	}

	PeerReconnects = &record.Cause{
		ID:      "peer.reconnects",
		Title:   "The client connects again and again",
		Meaning: "Ten or more short connections follow each other. Only the report sees this.",
		Advice:  "Make the client keep its connection open.",
		Mildest: record.Degraded,
		Worst:   record.Degraded,
	}
)
