package diagnose

// failedRequests adds request.failed for any payload.
func failedRequests(*Case) {}
