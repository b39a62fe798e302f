package cause

import "github.com/tpktdump/tpktdump/dissect/record"

// Faults of single requests.
var (
	TooLarge = &record.Cause{
		ID:       "request.too_large",
		Title:    "A request does not fit the agreed size",
		Meaning:  "The request or its answer cannot fit the size that was agreed.",
		Advice:   "Ask for less in each request, or agree on a larger size.",
		Mildest:  record.Degraded,
		Worst:    record.Failed,
		Explains: []*record.Cause{RequestFailed, PeerHungUp, PeerAborted, PeerRestarted},
	}

	Control = &record.Cause{
		ID:       "request.control",
		Title:    "A switching command fails",
		Meaning:  "An IEC 61850 select or operate fails, at once or in its CommandTermination.",
		Advice:   "Start from the AddCause, and the object's control model.",
		Mildest:  record.Failed,
		Worst:    record.Failed,
		Explains: []*record.Cause{RequestFailed},
	}

	InUse = &record.Cause{
		ID:       "request.in_use",
		Title:    "A report control block is taken",
		Meaning:  "A report control block is held by another association.",
		Advice:   "Give each client an instance of the block of its own.",
		Mildest:  record.Degraded,
		Worst:    record.Failed,
		Explains: []*record.Cause{RequestFailed},
	}

	RequestFailed = &record.Cause{
		ID:      "request.failed",
		Title:   "Requests are turned down",
		Meaning: "Requests get an error. The flow has failed if none works.",
		Advice:  "Check the address or name in the request, and the client's rights.",
		Mildest: record.Degraded,
		Worst:   record.Failed,
	}

	RequestUnanswered = &record.Cause{
		ID:      "request.unanswered",
		Title:   "Some requests get no answer",
		Meaning: "Some requests get no answer, while later ones do.",
		Advice:  "Check the server's load, and how many requests the client sends without waiting.",
		Mildest: record.Degraded,
		Worst:   record.Degraded,
	}
)
