BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('f4a9b2c7d1e6');
CREATE TABLE "assessments" (
	assessment_id VARCHAR(50) NOT NULL, 
	trace_id VARCHAR(50) NOT NULL, 
	name VARCHAR(250) NOT NULL, 
	assessment_type VARCHAR(20) NOT NULL, 
	value TEXT NOT NULL, 
	error TEXT, 
	created_timestamp BIGINT NOT NULL, 
	last_updated_timestamp BIGINT NOT NULL, 
	source_type VARCHAR(50) NOT NULL, 
	source_id VARCHAR(250), 
	run_id VARCHAR(32), 
	span_id VARCHAR(50), 
	rationale TEXT, 
	overrides VARCHAR(50), 
	valid BOOLEAN NOT NULL, 
	assessment_metadata TEXT, 
	experiment_id INTEGER, 
	trace_timestamp_ms BIGINT, 
	aggregate_value FLOAT, 
	is_numeric_value BOOLEAN DEFAULT 0 NOT NULL, 
	CONSTRAINT assessments_pk PRIMARY KEY (assessment_id), 
	CONSTRAINT fk_assessments_trace_id FOREIGN KEY(trace_id) REFERENCES trace_info (request_id) ON DELETE CASCADE
);
CREATE TABLE budget_policies (
	budget_policy_id VARCHAR(36) NOT NULL, 
	budget_unit VARCHAR(32) NOT NULL, 
	budget_amount FLOAT NOT NULL, 
	duration_unit VARCHAR(32) NOT NULL, 
	duration_value INTEGER NOT NULL, 
	target_scope VARCHAR(32) NOT NULL, 
	budget_action VARCHAR(32) NOT NULL, 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, target_value VARCHAR(255), 
	CONSTRAINT budget_policies_pk PRIMARY KEY (budget_policy_id)
);
CREATE TABLE "datasets" (
	dataset_uuid VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(500) NOT NULL, 
	digest VARCHAR(36) NOT NULL, 
	dataset_source_type VARCHAR(36) NOT NULL, 
	dataset_source TEXT NOT NULL, 
	dataset_schema TEXT, 
	dataset_profile TEXT, 
	CONSTRAINT dataset_pk PRIMARY KEY (experiment_id, name, digest), 
	CONSTRAINT fk_datasets_experiment_id_experiments FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE
);
CREATE TABLE endpoint_bindings (
	endpoint_id VARCHAR(36) NOT NULL, 
	resource_type VARCHAR(50) NOT NULL, 
	resource_id VARCHAR(255) NOT NULL, 
	created_at BIGINT NOT NULL, 
	created_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), display_name VARCHAR(255), 
	CONSTRAINT endpoint_bindings_pk PRIMARY KEY (endpoint_id, resource_type, resource_id), 
	CONSTRAINT fk_endpoint_bindings_endpoint_id FOREIGN KEY(endpoint_id) REFERENCES endpoints (endpoint_id) ON DELETE CASCADE
);
CREATE TABLE endpoint_model_mappings (
	mapping_id VARCHAR(36) NOT NULL, 
	endpoint_id VARCHAR(36) NOT NULL, 
	model_definition_id VARCHAR(36) NOT NULL, 
	weight FLOAT NOT NULL, 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, linkage_type VARCHAR(64) DEFAULT 'PRIMARY' NOT NULL, fallback_order INTEGER, 
	CONSTRAINT endpoint_model_mappings_pk PRIMARY KEY (mapping_id), 
	CONSTRAINT fk_endpoint_model_mappings_endpoint_id FOREIGN KEY(endpoint_id) REFERENCES endpoints (endpoint_id) ON DELETE CASCADE, 
	CONSTRAINT fk_endpoint_model_mappings_model_definition_id FOREIGN KEY(model_definition_id) REFERENCES model_definitions (model_definition_id)
);
CREATE TABLE endpoint_tags (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(5000), 
	endpoint_id VARCHAR(36) NOT NULL, 
	CONSTRAINT endpoint_tag_pk PRIMARY KEY ("key", endpoint_id), 
	CONSTRAINT fk_endpoint_tags_endpoint_id FOREIGN KEY(endpoint_id) REFERENCES endpoints (endpoint_id) ON DELETE CASCADE
);
CREATE TABLE "endpoints" (
	endpoint_id VARCHAR(36) NOT NULL, 
	name VARCHAR(255), 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	routing_strategy VARCHAR(64), 
	fallback_config_json TEXT, 
	experiment_id INTEGER, 
	usage_tracking BOOLEAN DEFAULT '0' NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT endpoints_pk PRIMARY KEY (endpoint_id), 
	CONSTRAINT fk_endpoints_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE SET NULL, 
	CONSTRAINT uq_endpoints_workspace_name UNIQUE (workspace, name)
);
CREATE TABLE entity_associations (
	association_id VARCHAR(36) NOT NULL, 
	source_type VARCHAR(36) NOT NULL, 
	source_id VARCHAR(36) NOT NULL, 
	destination_type VARCHAR(36) NOT NULL, 
	destination_id VARCHAR(36) NOT NULL, 
	created_time BIGINT, 
	CONSTRAINT entity_associations_pk PRIMARY KEY (source_type, source_id, destination_type, destination_id)
);
CREATE TABLE "evaluation_dataset_records" (
	dataset_record_id VARCHAR(36) NOT NULL, 
	dataset_id VARCHAR(36) NOT NULL, 
	inputs JSON NOT NULL, 
	expectations JSON, 
	tags JSON, 
	source JSON, 
	source_id VARCHAR(36), 
	source_type VARCHAR(255), 
	created_time BIGINT, 
	last_update_time BIGINT, 
	created_by VARCHAR(255), 
	last_updated_by VARCHAR(255), 
	input_hash VARCHAR(64) NOT NULL, outputs JSON, 
	CONSTRAINT evaluation_dataset_records_pk PRIMARY KEY (dataset_record_id), 
	CONSTRAINT fk_evaluation_dataset_records_dataset_id FOREIGN KEY(dataset_id) REFERENCES evaluation_datasets (dataset_id) ON DELETE CASCADE, 
	CONSTRAINT unique_dataset_input UNIQUE (dataset_id, input_hash)
);
CREATE TABLE evaluation_dataset_tags (
	dataset_id VARCHAR(36) NOT NULL, 
	"key" VARCHAR(255) NOT NULL, 
	value VARCHAR(5000), 
	CONSTRAINT evaluation_dataset_tags_pk PRIMARY KEY (dataset_id, "key"), 
	CONSTRAINT fk_evaluation_dataset_tags_dataset_id FOREIGN KEY(dataset_id) REFERENCES evaluation_datasets (dataset_id) ON DELETE CASCADE
);
CREATE TABLE "evaluation_datasets" (
	dataset_id VARCHAR(36) NOT NULL, 
	name VARCHAR(255) NOT NULL, 
	schema TEXT, 
	profile TEXT, 
	digest VARCHAR(64), 
	created_time BIGINT, 
	last_update_time BIGINT, 
	created_by VARCHAR(255), 
	last_updated_by VARCHAR(255), 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT evaluation_datasets_pk PRIMARY KEY (dataset_id)
);
CREATE TABLE "experiment_tags" (
	"key" VARCHAR(250) NOT NULL, 
	value TEXT, 
	experiment_id INTEGER NOT NULL, 
	CONSTRAINT experiment_tag_pk PRIMARY KEY ("key", experiment_id), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id)
);
INSERT INTO "experiment_tags" VALUES('mlflow.experimentKind','custom_model_development',1);
CREATE TABLE "experiments" (
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	artifact_location VARCHAR(256), 
	lifecycle_stage VARCHAR(32), 
	creation_time BIGINT, 
	last_update_time BIGINT, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT experiment_pk PRIMARY KEY (experiment_id), 
	CONSTRAINT experiments_lifecycle_stage CHECK (lifecycle_stage IN ('active', 'deleted')), 
	CONSTRAINT uq_experiments_workspace_name UNIQUE (workspace, name)
);
INSERT INTO "experiments" VALUES(0,'Default','{folder}/mlruns/0','active',1797871534541,1797871534541,'default');
INSERT INTO "experiments" VALUES(1,'hedgerow','file://{folder}/mlruns','active',1797871534595,1797871534595,'default');
CREATE TABLE guardrail_configs (
	endpoint_id VARCHAR(36) NOT NULL, 
	guardrail_id VARCHAR(36) NOT NULL, 
	execution_order INTEGER, 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT guardrail_configs_pk PRIMARY KEY (endpoint_id, guardrail_id), 
	CONSTRAINT fk_guardrail_configs_endpoint_id FOREIGN KEY(endpoint_id) REFERENCES endpoints (endpoint_id) ON DELETE CASCADE, 
	CONSTRAINT fk_guardrail_configs_guardrail_id FOREIGN KEY(guardrail_id) REFERENCES guardrails (guardrail_id) ON DELETE CASCADE
);
CREATE TABLE guardrails (
	guardrail_id VARCHAR(36) NOT NULL, 
	name VARCHAR(255) NOT NULL, 
	scorer_id VARCHAR(36) NOT NULL, 
	scorer_version INTEGER NOT NULL, 
	stage VARCHAR(32) NOT NULL, 
	action VARCHAR(32) NOT NULL, 
	action_endpoint_id VARCHAR(36), 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT guardrails_pk PRIMARY KEY (guardrail_id), 
	CONSTRAINT fk_guardrails_scorer_version FOREIGN KEY(scorer_id, scorer_version) REFERENCES scorer_versions (scorer_id, scorer_version), 
	CONSTRAINT fk_guardrails_action_endpoint_id FOREIGN KEY(action_endpoint_id) REFERENCES endpoints (endpoint_id) ON DELETE SET NULL
);
CREATE TABLE input_tags (
	input_uuid VARCHAR(36) NOT NULL, 
	name VARCHAR(255) NOT NULL, 
	value VARCHAR(500) NOT NULL, 
	CONSTRAINT input_tags_pk PRIMARY KEY (input_uuid, name)
);
CREATE TABLE inputs (
	input_uuid VARCHAR(36) NOT NULL, 
	source_type VARCHAR(36) NOT NULL, 
	source_id VARCHAR(36) NOT NULL, 
	destination_type VARCHAR(36) NOT NULL, 
	destination_id VARCHAR(36) NOT NULL, step BIGINT DEFAULT '0' NOT NULL, 
	CONSTRAINT inputs_pk PRIMARY KEY (source_type, source_id, destination_type, destination_id)
);
CREATE TABLE issue_categories (
	issue_id VARCHAR(36) NOT NULL, 
	category_hash VARCHAR(64) NOT NULL, 
	category TEXT NOT NULL, 
	CONSTRAINT issue_categories_pk PRIMARY KEY (issue_id, category_hash), 
	CONSTRAINT fk_issue_categories_issue_id FOREIGN KEY(issue_id) REFERENCES issues (issue_id) ON DELETE CASCADE
);
CREATE TABLE issues (
	issue_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(250) NOT NULL, 
	description TEXT NOT NULL, 
	status VARCHAR(50) NOT NULL, 
	severity VARCHAR(50), 
	root_causes TEXT, 
	source_run_id VARCHAR(32), 
	categories TEXT, 
	created_timestamp BIGINT NOT NULL, 
	last_updated_timestamp BIGINT NOT NULL, 
	created_by VARCHAR(255), last_seen_timestamp BIGINT, last_updated_by VARCHAR(255), metadata TEXT, 
	CONSTRAINT issues_pk PRIMARY KEY (issue_id), 
	CONSTRAINT fk_issues_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE, 
	CONSTRAINT fk_issues_source_run_id FOREIGN KEY(source_run_id) REFERENCES runs (run_uuid) ON DELETE SET NULL
);
CREATE TABLE job_locks (
	lock_key VARCHAR(255) NOT NULL, 
	job_id VARCHAR(36) NOT NULL, 
	acquired_at BIGINT NOT NULL, 
	CONSTRAINT job_locks_pk PRIMARY KEY (lock_key), 
	CONSTRAINT fk_job_locks_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
CREATE TABLE "jobs" (
	id VARCHAR(36) NOT NULL, 
	creation_time BIGINT NOT NULL, 
	job_name VARCHAR(500) NOT NULL, 
	params TEXT NOT NULL, 
	timeout FLOAT, 
	status INTEGER NOT NULL, 
	result TEXT, 
	retry_count INTEGER NOT NULL, 
	last_update_time BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, status_details JSON, creator VARCHAR(255), executor_backend VARCHAR(255), lease_expires_at BIGINT, status_message TEXT, progress JSON, progress_updated_at BIGINT, token_hash VARCHAR(64), scoped_permissions JSON, next_attempt_at BIGINT, 
	CONSTRAINT jobs_pk PRIMARY KEY (id)
);
CREATE TABLE label_schemas (
	schema_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(250) NOT NULL, 
	type VARCHAR(16) NOT NULL, 
	instruction TEXT, 
	enable_comment BOOLEAN DEFAULT '0' NOT NULL, 
	input_type VARCHAR(32) NOT NULL, 
	input_config TEXT NOT NULL, 
	created_by VARCHAR(255), 
	created_time BIGINT NOT NULL, 
	last_update_time BIGINT NOT NULL, 
	is_default BOOLEAN DEFAULT 0 NOT NULL, 
	CONSTRAINT label_schemas_pk PRIMARY KEY (schema_id), 
	CONSTRAINT fk_label_schemas_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE, 
	CONSTRAINT uq_label_schemas_exp_name UNIQUE (experiment_id, name)
);
CREATE TABLE "latest_metrics" (
	"key" VARCHAR(250) NOT NULL, 
	value FLOAT NOT NULL, 
	timestamp BIGINT, 
	step BIGINT NOT NULL, 
	is_nan BOOLEAN NOT NULL, 
	run_uuid VARCHAR(32) NOT NULL, 
	CONSTRAINT latest_metric_pk PRIMARY KEY ("key", run_uuid), 
	FOREIGN KEY(run_uuid) REFERENCES runs (run_uuid), 
	CHECK (is_nan IN (0, 1))
);
INSERT INTO "latest_metrics" VALUES('scale',1.0,1797871534625,0,0,'7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "latest_metrics" VALUES('points',3.0,1797871534625,0,0,'7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "latest_metrics" VALUES('solves',7.0,1797871534625,0,0,'7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "latest_metrics" VALUES('objective.cost',8.40000000010979590552e+01,1797871534625,0,0,'7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "latest_metrics" VALUES('ideal.cost',60.0000000006,1797871534625,0,0,'7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "latest_metrics" VALUES('nominal.cost',30.0,1797871534625,0,0,'7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "latest_metrics" VALUES('price_of_robustness.cost',1.00000000001999977961e+00,1797871534625,0,0,'7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "latest_metrics" VALUES('objective.waste',3.11999999990667369336e+01,1797871534625,0,0,'7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "latest_metrics" VALUES('ideal.waste',1.07999999999809421775e+01,1797871534625,0,0,'7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "latest_metrics" VALUES('nominal.waste',9.0,1797871534625,0,0,'7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "latest_metrics" VALUES('price_of_robustness.waste',1.99999999997882454971e-01,1797871534625,0,0,'7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "latest_metrics" VALUES('hypervolume',4.59999999998890740648e-01,1797871534625,0,0,'7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "latest_metrics" VALUES('gap',0.0,1797871534625,0,0,'7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "latest_metrics" VALUES('violation_rate',3.33333333333333314829e-01,1797871534625,0,0,'7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "latest_metrics" VALUES('violation_rate_upper',7.28661627480247542365e-01,1797871534625,0,0,'7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "latest_metrics" VALUES('coverage',6.66666666666666629659e-01,1797871534625,0,0,'7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "latest_metrics" VALUES('solver_seconds',1.20399390000329731265e-02,1797871534625,0,0,'7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "latest_metrics" VALUES('seconds',4.21909767999977702856e-01,1797871534625,0,0,'7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "latest_metrics" VALUES('front.cost',1.07999999999809404016e+02,1797871531191,2,0,'7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "latest_metrics" VALUES('front.waste',1.07999999999809421775e+01,1797871531191,2,0,'7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "latest_metrics" VALUES('scale',1.0,1797871539770,0,0,'e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "latest_metrics" VALUES('points',3.0,1797871539770,0,0,'e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "latest_metrics" VALUES('solves',7.0,1797871539770,0,0,'e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "latest_metrics" VALUES('objective.cost',7.20000000008579661443e+01,1797871539770,0,0,'e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "latest_metrics" VALUES('ideal.cost',3.60000000003599893725e+01,1797871539770,0,0,'e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "latest_metrics" VALUES('nominal.cost',30.0,1797871539770,0,0,'e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "latest_metrics" VALUES('price_of_robustness.cost',2.00000000011999634619e-01,1797871539770,0,0,'e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "latest_metrics" VALUES('objective.waste',4.13999999992707330438e+01,1797871539770,0,0,'e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "latest_metrics" VALUES('ideal.waste',1.07999999999809421775e+01,1797871539770,0,0,'e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "latest_metrics" VALUES('nominal.waste',9.0,1797871539770,0,0,'e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "latest_metrics" VALUES('price_of_robustness.waste',1.99999999997882454971e-01,1797871539770,0,0,'e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "latest_metrics" VALUES('hypervolume',4.59999999999260500427e-01,1797871539770,0,0,'e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "latest_metrics" VALUES('gap',0.0,1797871539770,0,0,'e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "latest_metrics" VALUES('violation_rate',3.33333333333333314829e-01,1797871539770,0,0,'e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "latest_metrics" VALUES('violation_rate_upper',7.28661627480247542365e-01,1797871539770,0,0,'e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "latest_metrics" VALUES('coverage',6.66666666666666629659e-01,1797871539770,0,0,'e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "latest_metrics" VALUES('solver_seconds',5.65076300006239762296e-03,1797871539770,0,0,'e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "latest_metrics" VALUES('seconds',2.77854174000026432622e-01,1797871539770,0,0,'e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "latest_metrics" VALUES('front.cost',1.07999999999809404016e+02,1797871537049,2,0,'e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "latest_metrics" VALUES('front.waste',1.07999999999809421775e+01,1797871537049,2,0,'e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "latest_metrics" VALUES('scale',1.0,1797871539834,0,0,'658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "latest_metrics" VALUES('points',3.0,1797871539834,0,0,'658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "latest_metrics" VALUES('solves',7.0,1797871539834,0,0,'658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "latest_metrics" VALUES('objective.cost',7.1999999999650881933e+01,1797871539834,0,0,'658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "latest_metrics" VALUES('ideal.cost',3.60000000003599893725e+01,1797871539834,0,0,'658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "latest_metrics" VALUES('nominal.cost',30.0,1797871539834,0,0,'658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "latest_metrics" VALUES('price_of_robustness.cost',2.00000000011999634619e-01,1797871539834,0,0,'658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "latest_metrics" VALUES('objective.waste',4.14000000002967567542e+01,1797871539834,0,0,'658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "latest_metrics" VALUES('ideal.waste',1.07999999999809421775e+01,1797871539834,0,0,'658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "latest_metrics" VALUES('nominal.waste',9.0,1797871539834,0,0,'658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "latest_metrics" VALUES('price_of_robustness.waste',1.99999999997882454971e-01,1797871539834,0,0,'658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "latest_metrics" VALUES('hypervolume',4.59999999999260500427e-01,1797871539834,0,0,'658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "latest_metrics" VALUES('gap',0.0,1797871539834,0,0,'658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "latest_metrics" VALUES('violation_rate',3.33333333333333314829e-01,1797871539834,0,0,'658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "latest_metrics" VALUES('violation_rate_upper',7.28661627480247542365e-01,1797871539834,0,0,'658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "latest_metrics" VALUES('coverage',6.66666666666666629659e-01,1797871539834,0,0,'658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "latest_metrics" VALUES('solver_seconds',1.67448470000408633495e-02,1797871539834,0,0,'658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "latest_metrics" VALUES('seconds',1.84590399000057914236e-01,1797871539834,0,0,'658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "latest_metrics" VALUES('front.cost',1.07999999999809404016e+02,1797871537711,2,0,'658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "latest_metrics" VALUES('front.waste',1.07999999999809421775e+01,1797871537711,2,0,'658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "latest_metrics" VALUES('jobs',2.0,1797871540208,0,0,'216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "latest_metrics" VALUES('jobs.optimal',2.0,1797871540208,0,0,'216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "latest_metrics" VALUES('objective.1.rolling',36.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('shortfall.1.rolling',2.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('failed_periods.1.rolling',1.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('fallbacks.1.rolling',0.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('objective.1.once',36.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('shortfall.1.once',2.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('failed_periods.1.once',1.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('fallbacks.1.once',0.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('objective.1.hindsight',38.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('shortfall.1.hindsight',0.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('failed_periods.1.hindsight',0.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('fallbacks.1.hindsight',0.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('objective.2.rolling',3.71428571428571459018e+01,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('shortfall.2.rolling',2.85714285714285409767e+00,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('failed_periods.2.rolling',1.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('fallbacks.2.rolling',0.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('objective.2.once',36.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('shortfall.2.once',4.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('failed_periods.2.once',1.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('fallbacks.2.once',0.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('objective.2.hindsight',40.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('shortfall.2.hindsight',0.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('failed_periods.2.hindsight',0.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('fallbacks.2.hindsight',0.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('solves',7.0,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
INSERT INTO "latest_metrics" VALUES('seconds',3.16159728000002360204e-01,1797871546081,0,0,'31e3c7327024475482f00beff8c6594c');
CREATE TABLE logged_model_metrics (
	model_id VARCHAR(36) NOT NULL, 
	metric_name VARCHAR(500) NOT NULL, 
	metric_timestamp_ms BIGINT NOT NULL, 
	metric_step BIGINT NOT NULL, 
	metric_value FLOAT, 
	experiment_id INTEGER NOT NULL, 
	run_id VARCHAR(32) NOT NULL, 
	dataset_uuid VARCHAR(36), 
	dataset_name VARCHAR(500), 
	dataset_digest VARCHAR(36), 
	CONSTRAINT logged_model_metrics_pk PRIMARY KEY (model_id, metric_name, metric_timestamp_ms, metric_step, run_id), 
	CONSTRAINT fk_logged_model_metrics_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id), 
	CONSTRAINT fk_logged_model_metrics_model_id FOREIGN KEY(model_id) REFERENCES logged_models (model_id) ON DELETE CASCADE, 
	CONSTRAINT fk_logged_model_metrics_run_id FOREIGN KEY(run_id) REFERENCES runs (run_uuid) ON DELETE CASCADE
);
CREATE TABLE logged_model_params (
	model_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	param_key VARCHAR(255) NOT NULL, 
	param_value TEXT NOT NULL, 
	CONSTRAINT logged_model_params_pk PRIMARY KEY (model_id, param_key), 
	CONSTRAINT fk_logged_model_params_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id), 
	CONSTRAINT fk_logged_model_params_model_id FOREIGN KEY(model_id) REFERENCES logged_models (model_id) ON DELETE CASCADE
);
CREATE TABLE logged_model_tags (
	model_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	tag_key VARCHAR(255) NOT NULL, 
	tag_value TEXT NOT NULL, 
	CONSTRAINT logged_model_tags_pk PRIMARY KEY (model_id, tag_key), 
	CONSTRAINT fk_logged_model_tags_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id), 
	CONSTRAINT fk_logged_model_tags_model_id FOREIGN KEY(model_id) REFERENCES logged_models (model_id) ON DELETE CASCADE
);
CREATE TABLE logged_models (
	model_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(500) NOT NULL, 
	artifact_location VARCHAR(1000) NOT NULL, 
	creation_timestamp_ms BIGINT NOT NULL, 
	last_updated_timestamp_ms BIGINT NOT NULL, 
	status INTEGER NOT NULL, 
	lifecycle_stage VARCHAR(32), 
	model_type VARCHAR(500), 
	source_run_id VARCHAR(32), 
	status_message VARCHAR(1000), 
	CONSTRAINT logged_models_pk PRIMARY KEY (model_id), 
	CONSTRAINT logged_models_lifecycle_stage_check CHECK (lifecycle_stage IN ('active', 'deleted')), 
	CONSTRAINT fk_logged_models_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE
);
CREATE TABLE mcp_access_endpoints (
	id VARCHAR(36) NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	server_name VARCHAR(256) NOT NULL, 
	server_version VARCHAR(128), 
	server_alias VARCHAR(256), 
	url VARCHAR(2048) NOT NULL, 
	transport_type VARCHAR(32) DEFAULT 'streamable-http' NOT NULL, 
	created_by VARCHAR(256), 
	last_updated_by VARCHAR(256), 
	created_at BIGINT NOT NULL, 
	last_updated_at BIGINT NOT NULL, 
	CONSTRAINT mcp_access_endpoints_pk PRIMARY KEY (id), 
	CONSTRAINT mcp_access_endpoints_server_fkey FOREIGN KEY(workspace, server_name) REFERENCES mcp_servers (workspace, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE mcp_server_aliases (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	alias VARCHAR(256) NOT NULL, 
	version VARCHAR(128) NOT NULL, 
	CONSTRAINT mcp_server_aliases_pk PRIMARY KEY (workspace, name, alias), 
	CONSTRAINT mcp_server_aliases_server_fkey FOREIGN KEY(workspace, name) REFERENCES mcp_servers (workspace, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE mcp_server_tags (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(5000), 
	CONSTRAINT mcp_server_tags_pk PRIMARY KEY (workspace, name, "key"), 
	CONSTRAINT mcp_server_tags_server_fkey FOREIGN KEY(workspace, name) REFERENCES mcp_servers (workspace, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE mcp_server_version_tags (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	version VARCHAR(128) NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(5000), 
	CONSTRAINT mcp_server_version_tags_pk PRIMARY KEY (workspace, name, version, "key"), 
	CONSTRAINT mcp_server_version_tags_version_fkey FOREIGN KEY(workspace, name, version) REFERENCES mcp_server_versions (workspace, name, version) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE mcp_server_versions (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	version VARCHAR(128) NOT NULL, 
	version_major INTEGER NOT NULL, 
	version_minor INTEGER NOT NULL, 
	version_patch INTEGER NOT NULL, 
	version_prerelease_sort_key VARCHAR(512) NOT NULL, 
	server_json JSON NOT NULL, 
	status VARCHAR(20) DEFAULT 'draft' NOT NULL, 
	tools JSON, 
	source VARCHAR(512), 
	connect_options JSON, 
	created_by VARCHAR(256), 
	last_updated_by VARCHAR(256), 
	created_at BIGINT NOT NULL, 
	last_updated_at BIGINT NOT NULL, 
	CONSTRAINT mcp_server_versions_pk PRIMARY KEY (workspace, name, version), 
	CONSTRAINT mcp_server_versions_server_fkey FOREIGN KEY(workspace, name) REFERENCES mcp_servers (workspace, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE mcp_servers (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	display_name VARCHAR(256), 
	description TEXT, 
	icons JSON, 
	created_by VARCHAR(256), 
	last_updated_by VARCHAR(256), 
	created_at BIGINT NOT NULL, 
	last_updated_at BIGINT NOT NULL, 
	CONSTRAINT mcp_servers_pk PRIMARY KEY (workspace, name)
);
CREATE TABLE "metrics" (
	"key" VARCHAR(250) NOT NULL, 
	value FLOAT NOT NULL, 
	timestamp BIGINT NOT NULL, 
	run_uuid VARCHAR(32) NOT NULL, 
	step BIGINT DEFAULT '0' NOT NULL, 
	is_nan BOOLEAN DEFAULT '0' NOT NULL, 
	CONSTRAINT metric_pk PRIMARY KEY ("key", timestamp, step, run_uuid, value, is_nan), 
	FOREIGN KEY(run_uuid) REFERENCES runs (run_uuid), 
	CHECK (is_nan IN (0, 1))
);
INSERT INTO "metrics" VALUES('scale',1.0,1797871534625,'7a09548b89e74c2c878636f49ee485a6',0,0);
INSERT INTO "metrics" VALUES('points',3.0,1797871534625,'7a09548b89e74c2c878636f49ee485a6',0,0);
INSERT INTO "metrics" VALUES('solves',7.0,1797871534625,'7a09548b89e74c2c878636f49ee485a6',0,0);
INSERT INTO "metrics" VALUES('objective.cost',8.40000000010979590552e+01,1797871534625,'7a09548b89e74c2c878636f49ee485a6',0,0);
INSERT INTO "metrics" VALUES('ideal.cost',60.0000000006,1797871534625,'7a09548b89e74c2c878636f49ee485a6',0,0);
INSERT INTO "metrics" VALUES('nominal.cost',30.0,1797871534625,'7a09548b89e74c2c878636f49ee485a6',0,0);
INSERT INTO "metrics" VALUES('price_of_robustness.cost',1.00000000001999977961e+00,1797871534625,'7a09548b89e74c2c878636f49ee485a6',0,0);
INSERT INTO "metrics" VALUES('objective.waste',3.11999999990667369336e+01,1797871534625,'7a09548b89e74c2c878636f49ee485a6',0,0);
INSERT INTO "metrics" VALUES('ideal.waste',1.07999999999809421775e+01,1797871534625,'7a09548b89e74c2c878636f49ee485a6',0,0);
INSERT INTO "metrics" VALUES('nominal.waste',9.0,1797871534625,'7a09548b89e74c2c878636f49ee485a6',0,0);
INSERT INTO "metrics" VALUES('price_of_robustness.waste',1.99999999997882454971e-01,1797871534625,'7a09548b89e74c2c878636f49ee485a6',0,0);
INSERT INTO "metrics" VALUES('hypervolume',4.59999999998890740648e-01,1797871534625,'7a09548b89e74c2c878636f49ee485a6',0,0);
INSERT INTO "metrics" VALUES('gap',0.0,1797871534625,'7a09548b89e74c2c878636f49ee485a6',0,0);
INSERT INTO "metrics" VALUES('violation_rate',3.33333333333333314829e-01,1797871534625,'7a09548b89e74c2c878636f49ee485a6',0,0);
INSERT INTO "metrics" VALUES('violation_rate_upper',7.28661627480247542365e-01,1797871534625,'7a09548b89e74c2c878636f49ee485a6',0,0);
INSERT INTO "metrics" VALUES('coverage',6.66666666666666629659e-01,1797871534625,'7a09548b89e74c2c878636f49ee485a6',0,0);
INSERT INTO "metrics" VALUES('solver_seconds',1.20399390000329731265e-02,1797871534625,'7a09548b89e74c2c878636f49ee485a6',0,0);
INSERT INTO "metrics" VALUES('seconds',4.21909767999977702856e-01,1797871534625,'7a09548b89e74c2c878636f49ee485a6',0,0);
INSERT INTO "metrics" VALUES('front.cost',60.0000000006,1797871531191,'7a09548b89e74c2c878636f49ee485a6',0,0);
INSERT INTO "metrics" VALUES('front.waste',51.59999999949,1797871531191,'7a09548b89e74c2c878636f49ee485a6',0,0);
INSERT INTO "metrics" VALUES('front.cost',8.40000000010979590552e+01,1797871531191,'7a09548b89e74c2c878636f49ee485a6',1,0);
INSERT INTO "metrics" VALUES('front.waste',3.11999999990667369336e+01,1797871531191,'7a09548b89e74c2c878636f49ee485a6',1,0);
INSERT INTO "metrics" VALUES('front.cost',1.07999999999809404016e+02,1797871531191,'7a09548b89e74c2c878636f49ee485a6',2,0);
INSERT INTO "metrics" VALUES('front.waste',1.07999999999809421775e+01,1797871531191,'7a09548b89e74c2c878636f49ee485a6',2,0);
INSERT INTO "metrics" VALUES('scale',1.0,1797871539770,'e597f3cd25f543cc9effdd2d51a1cadf',0,0);
INSERT INTO "metrics" VALUES('points',3.0,1797871539770,'e597f3cd25f543cc9effdd2d51a1cadf',0,0);
INSERT INTO "metrics" VALUES('solves',7.0,1797871539770,'e597f3cd25f543cc9effdd2d51a1cadf',0,0);
INSERT INTO "metrics" VALUES('objective.cost',7.20000000008579661443e+01,1797871539770,'e597f3cd25f543cc9effdd2d51a1cadf',0,0);
INSERT INTO "metrics" VALUES('ideal.cost',3.60000000003599893725e+01,1797871539770,'e597f3cd25f543cc9effdd2d51a1cadf',0,0);
INSERT INTO "metrics" VALUES('nominal.cost',30.0,1797871539770,'e597f3cd25f543cc9effdd2d51a1cadf',0,0);
INSERT INTO "metrics" VALUES('price_of_robustness.cost',2.00000000011999634619e-01,1797871539770,'e597f3cd25f543cc9effdd2d51a1cadf',0,0);
INSERT INTO "metrics" VALUES('objective.waste',4.13999999992707330438e+01,1797871539770,'e597f3cd25f543cc9effdd2d51a1cadf',0,0);
INSERT INTO "metrics" VALUES('ideal.waste',1.07999999999809421775e+01,1797871539770,'e597f3cd25f543cc9effdd2d51a1cadf',0,0);
INSERT INTO "metrics" VALUES('nominal.waste',9.0,1797871539770,'e597f3cd25f543cc9effdd2d51a1cadf',0,0);
INSERT INTO "metrics" VALUES('price_of_robustness.waste',1.99999999997882454971e-01,1797871539770,'e597f3cd25f543cc9effdd2d51a1cadf',0,0);
INSERT INTO "metrics" VALUES('hypervolume',4.59999999999260500427e-01,1797871539770,'e597f3cd25f543cc9effdd2d51a1cadf',0,0);
INSERT INTO "metrics" VALUES('gap',0.0,1797871539770,'e597f3cd25f543cc9effdd2d51a1cadf',0,0);
INSERT INTO "metrics" VALUES('violation_rate',3.33333333333333314829e-01,1797871539770,'e597f3cd25f543cc9effdd2d51a1cadf',0,0);
INSERT INTO "metrics" VALUES('violation_rate_upper',7.28661627480247542365e-01,1797871539770,'e597f3cd25f543cc9effdd2d51a1cadf',0,0);
INSERT INTO "metrics" VALUES('coverage',6.66666666666666629659e-01,1797871539770,'e597f3cd25f543cc9effdd2d51a1cadf',0,0);
INSERT INTO "metrics" VALUES('solver_seconds',5.65076300006239762296e-03,1797871539770,'e597f3cd25f543cc9effdd2d51a1cadf',0,0);
INSERT INTO "metrics" VALUES('seconds',2.77854174000026432622e-01,1797871539770,'e597f3cd25f543cc9effdd2d51a1cadf',0,0);
INSERT INTO "metrics" VALUES('front.cost',3.60000000003599893725e+01,1797871537049,'e597f3cd25f543cc9effdd2d51a1cadf',0,0);
INSERT INTO "metrics" VALUES('front.waste',7.19999999996940118771e+01,1797871537049,'e597f3cd25f543cc9effdd2d51a1cadf',0,0);
INSERT INTO "metrics" VALUES('front.cost',7.20000000008579661443e+01,1797871537049,'e597f3cd25f543cc9effdd2d51a1cadf',1,0);
INSERT INTO "metrics" VALUES('front.waste',4.13999999992707330438e+01,1797871537049,'e597f3cd25f543cc9effdd2d51a1cadf',1,0);
INSERT INTO "metrics" VALUES('front.cost',1.07999999999809404016e+02,1797871537049,'e597f3cd25f543cc9effdd2d51a1cadf',2,0);
INSERT INTO "metrics" VALUES('front.waste',1.07999999999809421775e+01,1797871537049,'e597f3cd25f543cc9effdd2d51a1cadf',2,0);
INSERT INTO "metrics" VALUES('scale',1.0,1797871539834,'658c82d2cc034dcdb21e7664758d058d',0,0);
INSERT INTO "metrics" VALUES('points',3.0,1797871539834,'658c82d2cc034dcdb21e7664758d058d',0,0);
INSERT INTO "metrics" VALUES('solves',7.0,1797871539834,'658c82d2cc034dcdb21e7664758d058d',0,0);
INSERT INTO "metrics" VALUES('objective.cost',7.1999999999650881933e+01,1797871539834,'658c82d2cc034dcdb21e7664758d058d',0,0);
INSERT INTO "metrics" VALUES('ideal.cost',3.60000000003599893725e+01,1797871539834,'658c82d2cc034dcdb21e7664758d058d',0,0);
INSERT INTO "metrics" VALUES('nominal.cost',30.0,1797871539834,'658c82d2cc034dcdb21e7664758d058d',0,0);
INSERT INTO "metrics" VALUES('price_of_robustness.cost',2.00000000011999634619e-01,1797871539834,'658c82d2cc034dcdb21e7664758d058d',0,0);
INSERT INTO "metrics" VALUES('objective.waste',4.14000000002967567542e+01,1797871539834,'658c82d2cc034dcdb21e7664758d058d',0,0);
INSERT INTO "metrics" VALUES('ideal.waste',1.07999999999809421775e+01,1797871539834,'658c82d2cc034dcdb21e7664758d058d',0,0);
INSERT INTO "metrics" VALUES('nominal.waste',9.0,1797871539834,'658c82d2cc034dcdb21e7664758d058d',0,0);
INSERT INTO "metrics" VALUES('price_of_robustness.waste',1.99999999997882454971e-01,1797871539834,'658c82d2cc034dcdb21e7664758d058d',0,0);
INSERT INTO "metrics" VALUES('hypervolume',4.59999999999260500427e-01,1797871539834,'658c82d2cc034dcdb21e7664758d058d',0,0);
INSERT INTO "metrics" VALUES('gap',0.0,1797871539834,'658c82d2cc034dcdb21e7664758d058d',0,0);
INSERT INTO "metrics" VALUES('violation_rate',3.33333333333333314829e-01,1797871539834,'658c82d2cc034dcdb21e7664758d058d',0,0);
INSERT INTO "metrics" VALUES('violation_rate_upper',7.28661627480247542365e-01,1797871539834,'658c82d2cc034dcdb21e7664758d058d',0,0);
INSERT INTO "metrics" VALUES('coverage',6.66666666666666629659e-01,1797871539834,'658c82d2cc034dcdb21e7664758d058d',0,0);
INSERT INTO "metrics" VALUES('solver_seconds',1.67448470000408633495e-02,1797871539834,'658c82d2cc034dcdb21e7664758d058d',0,0);
INSERT INTO "metrics" VALUES('seconds',1.84590399000057914236e-01,1797871539834,'658c82d2cc034dcdb21e7664758d058d',0,0);
INSERT INTO "metrics" VALUES('front.cost',3.60000000003599893725e+01,1797871537711,'658c82d2cc034dcdb21e7664758d058d',0,0);
INSERT INTO "metrics" VALUES('front.waste',7.19999999996940118771e+01,1797871537711,'658c82d2cc034dcdb21e7664758d058d',0,0);
INSERT INTO "metrics" VALUES('front.cost',7.1999999999650881933e+01,1797871537711,'658c82d2cc034dcdb21e7664758d058d',1,0);
INSERT INTO "metrics" VALUES('front.waste',4.14000000002967567542e+01,1797871537711,'658c82d2cc034dcdb21e7664758d058d',1,0);
INSERT INTO "metrics" VALUES('front.cost',1.07999999999809404016e+02,1797871537711,'658c82d2cc034dcdb21e7664758d058d',2,0);
INSERT INTO "metrics" VALUES('front.waste',1.07999999999809421775e+01,1797871537711,'658c82d2cc034dcdb21e7664758d058d',2,0);
INSERT INTO "metrics" VALUES('jobs',2.0,1797871540208,'216ae176ed2e4465a467df3b4910fae5',0,0);
INSERT INTO "metrics" VALUES('jobs.optimal',2.0,1797871540208,'216ae176ed2e4465a467df3b4910fae5',0,0);
INSERT INTO "metrics" VALUES('objective.1.rolling',36.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('shortfall.1.rolling',2.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('failed_periods.1.rolling',1.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('fallbacks.1.rolling',0.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('objective.1.once',36.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('shortfall.1.once',2.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('failed_periods.1.once',1.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('fallbacks.1.once',0.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('objective.1.hindsight',38.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('shortfall.1.hindsight',0.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('failed_periods.1.hindsight',0.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('fallbacks.1.hindsight',0.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('objective.2.rolling',3.71428571428571459018e+01,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('shortfall.2.rolling',2.85714285714285409767e+00,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('failed_periods.2.rolling',1.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('fallbacks.2.rolling',0.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('objective.2.once',36.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('shortfall.2.once',4.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('failed_periods.2.once',1.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('fallbacks.2.once',0.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('objective.2.hindsight',40.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('shortfall.2.hindsight',0.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('failed_periods.2.hindsight',0.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('fallbacks.2.hindsight',0.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('solves',7.0,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
INSERT INTO "metrics" VALUES('seconds',3.16159728000002360204e-01,1797871546081,'31e3c7327024475482f00beff8c6594c',0,0);
CREATE TABLE "model_definitions" (
	model_definition_id VARCHAR(36) NOT NULL, 
	name VARCHAR(255) NOT NULL, 
	secret_id VARCHAR(36), 
	provider VARCHAR(64) NOT NULL, 
	model_name VARCHAR(256) NOT NULL, 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT model_definitions_pk PRIMARY KEY (model_definition_id), 
	CONSTRAINT fk_model_definitions_secret_id FOREIGN KEY(secret_id) REFERENCES secrets (secret_id) ON DELETE SET NULL, 
	CONSTRAINT uq_model_definitions_workspace_name UNIQUE (workspace, name)
);
CREATE TABLE "model_version_tags" (
	"key" VARCHAR(250) NOT NULL, 
	value TEXT, 
	name VARCHAR(256) NOT NULL, 
	version INTEGER NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT model_version_tag_pk PRIMARY KEY (workspace, "key", name, version), 
	CONSTRAINT fk_model_version_tags_model_versions FOREIGN KEY(workspace, name, version) REFERENCES model_versions (workspace, name, version) ON UPDATE CASCADE
);
CREATE TABLE "model_versions" (
	name VARCHAR(256) NOT NULL, 
	version INTEGER NOT NULL, 
	creation_time BIGINT, 
	last_updated_time BIGINT, 
	description VARCHAR(5000), 
	user_id VARCHAR(256), 
	current_stage VARCHAR(20), 
	source VARCHAR(500), 
	run_id VARCHAR(32), 
	status VARCHAR(20), 
	status_message VARCHAR(500), 
	run_link VARCHAR(500), 
	storage_location VARCHAR(500), 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT model_version_pk PRIMARY KEY (workspace, name, version), 
	CONSTRAINT fk_model_versions_registered_models FOREIGN KEY(workspace, name) REFERENCES registered_models (workspace, name) ON UPDATE CASCADE
);
CREATE TABLE online_scoring_configs (
	online_scoring_config_id VARCHAR(36) NOT NULL, 
	scorer_id VARCHAR(36) NOT NULL, 
	sample_rate FLOAT NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	filter_string TEXT, 
	CONSTRAINT online_scoring_config_pk PRIMARY KEY (online_scoring_config_id), 
	CONSTRAINT fk_online_scoring_configs_scorer_id FOREIGN KEY(scorer_id) REFERENCES scorers (scorer_id) ON DELETE CASCADE, 
	CONSTRAINT fk_online_scoring_configs_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id)
);
CREATE TABLE "params" (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(8000) NOT NULL, 
	run_uuid VARCHAR(32) NOT NULL, 
	CONSTRAINT param_pk PRIMARY KEY ("key", run_uuid), 
	FOREIGN KEY(run_uuid) REFERENCES runs (run_uuid)
);
INSERT INTO "params" VALUES('problem','pyomo','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('uncertainty','box','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('scalarizer','epsilon_constraint','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('solver','highs','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('choose','balanced','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('front','True','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('rolling.enabled','False','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('rolling.window','None','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('rolling.paths','None','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('tracking.enabled','True','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('tracking.uri','None','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('tracking.experiment','hedgerow','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('problem.decimal','None','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('problem.encoding','None','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('problem.drop_gaps','False','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('problem.file','shop.py:exact','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('problem.data','None','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('problem.uncertain','[''demand'']','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('problem.deviation','None','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('problem.support','None','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('problem.objectives','None','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('problem.samples','history.csv','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('problem.test_samples','recent.csv','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('problem.adjustable','[[''late'', [''demand'']]]','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('problem.timeline','None','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('uncertainty.scale','None','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('uncertainty.risk','None','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('uncertainty.confidence','0.95','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('uncertainty.split','random','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('uncertainty.seed','0','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('scalarizer.max_seconds','None','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('scalarizer.max_solves','None','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('scalarizer.grid','2','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('solver.gap','0.0001','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('solver.time_limit','None','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('solver.threads','None','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('solver.options','{}','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "params" VALUES('problem','pyomo','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('scalarizer','weighted_sum','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('solver','highs','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('choose','balanced','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('front','True','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('rolling.enabled','False','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('rolling.window','None','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('rolling.paths','None','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('tracking.enabled','True','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('tracking.uri','None','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('tracking.experiment','hedgerow','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('problem.decimal','None','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('problem.encoding','None','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('problem.drop_gaps','False','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('problem.file','shop.py','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('problem.data','None','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('problem.uncertain','[''demand'']','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('problem.deviation','None','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('problem.support','None','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('problem.objectives','None','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('problem.samples','history.csv','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('problem.test_samples','recent.csv','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('problem.adjustable','None','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('problem.timeline','None','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('uncertainty.scale','None','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('uncertainty.risk','None','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('uncertainty.confidence','0.95','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('uncertainty.split','random','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('uncertainty.seed','0','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('uncertainty.gamma','None','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('scalarizer.max_seconds','None','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('scalarizer.max_solves','None','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('scalarizer.weights','None','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('scalarizer.grid','None','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('solver.gap','0.0001','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('solver.time_limit','None','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('solver.threads','None','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('solver.options','{}','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "params" VALUES('problem','pyomo','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('uncertainty','budget','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('scalarizer','weighted_sum','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('solver','highs','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('choose','balanced','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('front','True','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('rolling.enabled','False','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('rolling.window','None','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('rolling.paths','None','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('tracking.enabled','True','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('tracking.uri','None','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('tracking.experiment','hedgerow','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('problem.decimal','None','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('problem.encoding','None','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('problem.drop_gaps','False','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('problem.file','shop.py','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('problem.data','None','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('problem.uncertain','[''demand'']','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('problem.deviation','None','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('problem.support','None','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('problem.objectives','None','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('problem.samples','history.csv','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('problem.test_samples','recent.csv','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('problem.adjustable','None','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('problem.timeline','None','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('uncertainty.scale','None','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('uncertainty.risk','None','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('uncertainty.confidence','0.95','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('uncertainty.split','random','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('uncertainty.seed','0','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('uncertainty.gamma','None','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('scalarizer.max_seconds','None','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('scalarizer.max_solves','None','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('scalarizer.weights','None','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('scalarizer.grid','None','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('solver.gap','0.0001','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('solver.time_limit','None','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('solver.threads','None','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('solver.options','{}','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "params" VALUES('problem','pyomo','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('uncertainty','cutting_planes','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('scalarizer','weighted_sum','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('solver','highs','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('choose','balanced','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('front','True','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('rolling.enabled','False','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('rolling.window','None','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('rolling.paths','None','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('tracking.enabled','True','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('tracking.uri','None','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('tracking.experiment','hedgerow','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('problem.decimal','None','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('problem.encoding','None','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('problem.drop_gaps','False','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('problem.file','shop.py','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('problem.data','None','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('problem.uncertain','[''demand'']','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('problem.deviation','None','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('problem.support','None','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('problem.objectives','None','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('problem.samples','history.csv','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('problem.test_samples','recent.csv','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('problem.adjustable','None','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('problem.timeline','None','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('uncertainty.scale','None','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('uncertainty.risk','None','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('uncertainty.confidence','0.95','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('uncertainty.split','random','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('uncertainty.seed','0','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('uncertainty.gamma','None','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('uncertainty.base','polyhedral','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('uncertainty.planes','None','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('uncertainty.margin','0.0','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('uncertainty.max_planes','64','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('scalarizer.max_seconds','None','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('scalarizer.max_solves','None','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('scalarizer.weights','None','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('scalarizer.grid','None','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('solver.gap','0.0001','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('solver.time_limit','None','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('solver.threads','None','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('solver.options','{}','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "params" VALUES('problem','pyomo','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('uncertainty','polyhedral','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('scalarizer','epsilon_constraint','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('solver','highs','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('choose','balanced','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('front','True','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('rolling.enabled','True','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('rolling.window','None','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('rolling.paths','None','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('tracking.enabled','True','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('tracking.uri','None','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('tracking.experiment','hedgerow','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('problem.decimal','None','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('problem.encoding','None','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('problem.drop_gaps','False','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('problem.file','shop.py','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('problem.data','None','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('problem.uncertain','[''demand'']','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('problem.deviation','None','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('problem.support','None','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('problem.objectives','None','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('problem.samples','history.csv','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('problem.test_samples','recent.csv','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('problem.adjustable','None','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('problem.timeline','[''late'']','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('uncertainty.scale','None','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('uncertainty.risk','None','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('uncertainty.confidence','0.95','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('uncertainty.split','random','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('uncertainty.seed','0','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('uncertainty.gamma','None','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('scalarizer.max_seconds','None','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('scalarizer.max_solves','None','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('scalarizer.grid','4','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('solver.gap','0.0001','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('solver.time_limit','None','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('solver.threads','None','31e3c7327024475482f00beff8c6594c');
INSERT INTO "params" VALUES('solver.options','{}','31e3c7327024475482f00beff8c6594c');
CREATE TABLE "registered_model_aliases" (
	alias VARCHAR(256) NOT NULL, 
	version INTEGER NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT registered_model_alias_pk PRIMARY KEY (workspace, name, alias), 
	CONSTRAINT fk_registered_model_aliases_registered_models FOREIGN KEY(workspace, name) REFERENCES registered_models (workspace, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE "registered_model_tags" (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(5000), 
	name VARCHAR(256) NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT registered_model_tag_pk PRIMARY KEY (workspace, "key", name), 
	CONSTRAINT fk_registered_model_tags_registered_models FOREIGN KEY(workspace, name) REFERENCES registered_models (workspace, name) ON UPDATE CASCADE
);
CREATE TABLE "registered_models" (
	name VARCHAR(256) NOT NULL, 
	creation_time BIGINT, 
	last_updated_time BIGINT, 
	description VARCHAR(5000), 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT registered_model_pk PRIMARY KEY (workspace, name)
);
CREATE TABLE review_queue_items (
	queue_id VARCHAR(36) NOT NULL, 
	item_type VARCHAR(16) NOT NULL, 
	item_id VARCHAR(50) NOT NULL, 
	status VARCHAR(16) NOT NULL, 
	completed_by VARCHAR(250), 
	completed_time_ms BIGINT, 
	creation_time_ms BIGINT NOT NULL, 
	last_update_time_ms BIGINT NOT NULL, 
	CONSTRAINT review_queue_items_pk PRIMARY KEY (queue_id, item_id), 
	CONSTRAINT fk_review_queue_items_queue_id FOREIGN KEY(queue_id) REFERENCES review_queues (queue_id) ON DELETE CASCADE
);
CREATE TABLE review_queue_label_schemas (
	queue_id VARCHAR(36) NOT NULL, 
	schema_id VARCHAR(36) NOT NULL, 
	CONSTRAINT review_queue_label_schemas_pk PRIMARY KEY (queue_id, schema_id), 
	CONSTRAINT fk_review_queue_label_schemas_queue_id FOREIGN KEY(queue_id) REFERENCES review_queues (queue_id) ON DELETE CASCADE
);
CREATE TABLE review_queue_users (
	queue_id VARCHAR(36) NOT NULL, 
	user_id VARCHAR(250) NOT NULL, 
	CONSTRAINT review_queue_users_pk PRIMARY KEY (queue_id, user_id), 
	CONSTRAINT fk_review_queue_users_queue_id FOREIGN KEY(queue_id) REFERENCES review_queues (queue_id) ON DELETE CASCADE
);
CREATE TABLE review_queues (
	queue_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(250) NOT NULL, 
	queue_type VARCHAR(16) NOT NULL, 
	created_by VARCHAR(255), 
	creation_time_ms BIGINT NOT NULL, 
	last_update_time_ms BIGINT NOT NULL, 
	name_key VARCHAR(250) NOT NULL, 
	CONSTRAINT review_queues_pk PRIMARY KEY (queue_id), 
	CONSTRAINT fk_review_queues_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE, 
	CONSTRAINT uq_review_queues_experiment_name_key UNIQUE (experiment_id, name_key)
);
CREATE TABLE "runs" (
	run_uuid VARCHAR(32) NOT NULL, 
	name VARCHAR(250), 
	source_type VARCHAR(20), 
	source_name VARCHAR(500), 
	entry_point_name VARCHAR(50), 
	user_id VARCHAR(256), 
	status VARCHAR(9), 
	start_time BIGINT, 
	end_time BIGINT, 
	source_version VARCHAR(50), 
	lifecycle_stage VARCHAR(20), 
	artifact_uri VARCHAR(200), 
	experiment_id INTEGER, deleted_time BIGINT, 
	CONSTRAINT run_pk PRIMARY KEY (run_uuid), 
	CONSTRAINT source_type CHECK (source_type IN ('NOTEBOOK', 'JOB', 'LOCAL', 'UNKNOWN', 'PROJECT')), 
	CONSTRAINT runs_lifecycle_stage CHECK (lifecycle_stage IN ('active', 'deleted')), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id), 
	CHECK (status IN ('SCHEDULED', 'FAILED', 'FINISHED', 'RUNNING', 'KILLED'))
);
INSERT INTO "runs" VALUES('7a09548b89e74c2c878636f49ee485a6','pyomo box','UNKNOWN','','','unknown','FINISHED',1797871530734,1797871531191,'','active','file://{folder}/mlruns/7a09548b89e74c2c878636f49ee485a6/artifacts',1,NULL);
INSERT INTO "runs" VALUES('216ae176ed2e4465a467df3b4910fae5','pyomo: uncertainty','UNKNOWN','','','unknown','FINISHED',1797871536571,1797871540235,'','active','file://{folder}/mlruns/216ae176ed2e4465a467df3b4910fae5/artifacts',1,NULL);
INSERT INTO "runs" VALUES('e597f3cd25f543cc9effdd2d51a1cadf','budget','UNKNOWN','','','unknown','FINISHED',1797871536739,1797871537049,'','active','file://{folder}/mlruns/e597f3cd25f543cc9effdd2d51a1cadf/artifacts',1,NULL);
INSERT INTO "runs" VALUES('658c82d2cc034dcdb21e7664758d058d','cutting_planes','UNKNOWN','','','unknown','FINISHED',1797871537477,1797871537711,'','active','file://{folder}/mlruns/658c82d2cc034dcdb21e7664758d058d/artifacts',1,NULL);
INSERT INTO "runs" VALUES('31e3c7327024475482f00beff8c6594c','pyomo polyhedral','UNKNOWN','','','unknown','FINISHED',1797871542288,1797871542642,'','active','file://{folder}/mlruns/31e3c7327024475482f00beff8c6594c/artifacts',1,NULL);
CREATE TABLE scheduler_leases (
	lease_key VARCHAR(255) NOT NULL, 
	acquired_at BIGINT NOT NULL, 
	ttl_seconds INTEGER NOT NULL, 
	CONSTRAINT scheduler_leases_pk PRIMARY KEY (lease_key)
);
CREATE TABLE scorer_versions (
	scorer_id VARCHAR(36) NOT NULL, 
	scorer_version INTEGER NOT NULL, 
	serialized_scorer TEXT NOT NULL, 
	creation_time BIGINT, 
	CONSTRAINT scorer_version_pk PRIMARY KEY (scorer_id, scorer_version), 
	CONSTRAINT fk_scorer_versions_scorer_id FOREIGN KEY(scorer_id) REFERENCES scorers (scorer_id) ON DELETE CASCADE
);
CREATE TABLE scorers (
	experiment_id INTEGER NOT NULL, 
	scorer_name VARCHAR(256) NOT NULL, 
	scorer_id VARCHAR(36) NOT NULL, 
	CONSTRAINT scorer_pk PRIMARY KEY (scorer_id), 
	CONSTRAINT fk_scorers_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE
);
CREATE TABLE "secrets" (
	secret_id VARCHAR(36) NOT NULL, 
	secret_name VARCHAR(255) NOT NULL, 
	encrypted_value BLOB NOT NULL, 
	wrapped_dek BLOB NOT NULL, 
	kek_version INTEGER NOT NULL, 
	masked_value VARCHAR(500) NOT NULL, 
	provider VARCHAR(64), 
	auth_config TEXT, 
	description TEXT, 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT secrets_pk PRIMARY KEY (secret_id), 
	CONSTRAINT uq_secrets_workspace_secret_name UNIQUE (workspace, secret_name)
);
CREATE TABLE skill_aliases (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	organization VARCHAR(64) DEFAULT '' NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	alias VARCHAR(256) NOT NULL, 
	version INTEGER NOT NULL, 
	CONSTRAINT skill_aliases_pk PRIMARY KEY (workspace, organization, name, alias), 
	CONSTRAINT skill_aliases_skill_fkey FOREIGN KEY(workspace, organization, name) REFERENCES skills (workspace, organization, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE skill_tags (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	organization VARCHAR(64) DEFAULT '' NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value TEXT, 
	CONSTRAINT skill_tags_pk PRIMARY KEY (workspace, organization, name, "key"), 
	CONSTRAINT skill_tags_skill_fkey FOREIGN KEY(workspace, organization, name) REFERENCES skills (workspace, organization, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE skill_version_tags (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	organization VARCHAR(64) DEFAULT '' NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	version INTEGER NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value TEXT, 
	CONSTRAINT skill_version_tags_pk PRIMARY KEY (workspace, organization, name, version, "key"), 
	CONSTRAINT skill_version_tags_version_fkey FOREIGN KEY(workspace, organization, name, version) REFERENCES skill_versions (workspace, organization, name, version) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE skill_versions (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	organization VARCHAR(64) DEFAULT '' NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	version INTEGER NOT NULL, 
	source_type VARCHAR(20), 
	source VARCHAR(2048), 
	ref VARCHAR(2048), 
	subpath VARCHAR(2048), 
	digest VARCHAR(64), 
	status VARCHAR(20) DEFAULT 'active' NOT NULL, 
	created_by VARCHAR(256), 
	last_updated_by VARCHAR(256), 
	created_at BIGINT NOT NULL, 
	last_updated_at BIGINT NOT NULL, 
	CONSTRAINT skill_versions_pk PRIMARY KEY (workspace, organization, name, version), 
	CONSTRAINT skill_versions_skill_fkey FOREIGN KEY(workspace, organization, name) REFERENCES skills (workspace, organization, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE skills (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	organization VARCHAR(64) DEFAULT '' NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	description TEXT, 
	icons JSON, 
	search_text TEXT, 
	created_by VARCHAR(256), 
	last_updated_by VARCHAR(256), 
	created_at BIGINT NOT NULL, 
	last_updated_at BIGINT NOT NULL, 
	CONSTRAINT skills_pk PRIMARY KEY (workspace, organization, name)
);
CREATE TABLE span_metrics (
	trace_id VARCHAR(50) NOT NULL, 
	span_id VARCHAR(50) NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value FLOAT, 
	CONSTRAINT span_metrics_pk PRIMARY KEY (trace_id, span_id, "key"), 
	CONSTRAINT fk_span_metrics_span FOREIGN KEY(trace_id, span_id) REFERENCES spans (trace_id, span_id) ON DELETE CASCADE
);
CREATE TABLE "spans" (
	trace_id VARCHAR(50) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	span_id VARCHAR(50) NOT NULL, 
	parent_span_id VARCHAR(50), 
	name TEXT, 
	type VARCHAR(500), 
	status VARCHAR(50) NOT NULL, 
	start_time_unix_nano BIGINT NOT NULL, 
	end_time_unix_nano BIGINT, 
	duration_ns BIGINT GENERATED ALWAYS AS (end_time_unix_nano - start_time_unix_nano) STORED, 
	content TEXT NOT NULL, 
	input_cost FLOAT, 
	output_cost FLOAT, 
	total_cost FLOAT, 
	model_name VARCHAR(500), 
	model_provider VARCHAR(500), 
	CONSTRAINT spans_pk PRIMARY KEY (trace_id, span_id), 
	CONSTRAINT fk_spans_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id), 
	CONSTRAINT fk_spans_trace_id FOREIGN KEY(trace_id) REFERENCES trace_info (request_id) ON DELETE CASCADE
);
CREATE TABLE sql_assessment_daily_rollups (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	rollup_day DATE NOT NULL, 
	metric_name VARCHAR(250) NOT NULL, 
	grouping_set VARCHAR(50) NOT NULL, 
	sample_count BIGINT NOT NULL, 
	sum_value FLOAT, 
	min_value FLOAT, 
	max_value FLOAT, 
	CONSTRAINT sql_assessment_daily_rollups_pk PRIMARY KEY (id)
);
CREATE TABLE sql_span_cost_daily_rollups (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	rollup_day DATE NOT NULL, 
	metric_name VARCHAR(250) NOT NULL, 
	grouping_set VARCHAR(50) NOT NULL, 
	model_name VARCHAR(500), 
	model_provider VARCHAR(500), 
	sample_count BIGINT NOT NULL, 
	sum_value FLOAT, 
	min_value FLOAT, 
	max_value FLOAT, 
	CONSTRAINT sql_span_cost_daily_rollups_pk PRIMARY KEY (id)
);
CREATE TABLE sql_trace_metric_daily_rollups (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	rollup_day DATE NOT NULL, 
	metric_name VARCHAR(250) NOT NULL, 
	grouping_set VARCHAR(50) NOT NULL, 
	trace_status VARCHAR(50), 
	sample_count BIGINT NOT NULL, 
	sum_value FLOAT, 
	min_value FLOAT, 
	max_value FLOAT, 
	p50_value FLOAT, 
	p90_value FLOAT, 
	p99_value FLOAT, 
	CONSTRAINT sql_trace_metric_daily_rollups_pk PRIMARY KEY (id)
);
CREATE TABLE sql_trace_rollup_rebuild_queue (
	experiment_id INTEGER NOT NULL, 
	rollup_day DATE NOT NULL, 
	rollup_family VARCHAR(50) NOT NULL, 
	CONSTRAINT sql_trace_rollup_rebuild_queue_pk PRIMARY KEY (experiment_id, rollup_day, rollup_family)
);
CREATE TABLE "tags" (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(8000), 
	run_uuid VARCHAR(32) NOT NULL, 
	CONSTRAINT tag_pk PRIMARY KEY ("key", run_uuid), 
	FOREIGN KEY(run_uuid) REFERENCES runs (run_uuid)
);
INSERT INTO "tags" VALUES('mlflow.source.name','hedgerow','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "tags" VALUES('hedgerow.id','45487e5dd06f483e909886769ba7c01a','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "tags" VALUES('status','optimal','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "tags" VALUES('folder','{folder}/rules','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "tags" VALUES('overrides','problem=pyomo problem.uncertain=[demand] problem.samples=history.csv problem.test_samples=recent.csv problem.file=shop.py:exact problem.adjustable=[[late,[demand]]] uncertainty=box scalarizer.grid=2 hydra.run.dir=rules','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "tags" VALUES('version.python','3.11.7','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "tags" VALUES('version.hedgerow','0.1.0','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "tags" VALUES('version.pyomo','6.11.0','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "tags" VALUES('version.highspy','1.16.1','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "tags" VALUES('version.gurobipy','14.0.0','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "tags" VALUES('version.clarabel','0.11.1','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "tags" VALUES('version.scipy','1.17.1','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "tags" VALUES('version.pandas','3.1.2','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "tags" VALUES('sha256.shop.py','eb18949a24c9b94e693dc1c86326386b61b60ddc3f43e3bd81af16077af110e5','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "tags" VALUES('sha256.history.csv','2c8e29c39e7e89ceed64e024d264f84e5d1b6f318b29bb8a8d4b5ef865c54ceb','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "tags" VALUES('sha256.recent.csv','8b42ae92944d2a54a5c4bdae14ca2c5104a2e14132c447a306e3272f17214b98','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "tags" VALUES('mlflow.runName','pyomo box','7a09548b89e74c2c878636f49ee485a6');
INSERT INTO "tags" VALUES('mlflow.source.name','hedgerow','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "tags" VALUES('hedgerow.id','9b21e15a4e5d4be8b4f46d0846b13c6a','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "tags" VALUES('folder','{folder}/sweep','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "tags" VALUES('hedgerow.lineage','3a4b123725304b8497ca285b6c98cd64','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "tags" VALUES('mlflow.runName','pyomo: uncertainty','216ae176ed2e4465a467df3b4910fae5');
INSERT INTO "tags" VALUES('mlflow.source.name','hedgerow','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "tags" VALUES('hedgerow.id','5cafe9f3caac447b808d1d85afddcf57','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "tags" VALUES('status','optimal','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "tags" VALUES('folder','{folder}/sweep/0','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "tags" VALUES('overrides','problem=pyomo problem.uncertain=[demand] problem.samples=history.csv problem.test_samples=recent.csv problem.file=shop.py uncertainty=budget scalarizer=weighted_sum hydra/launcher=basic hydra.sweep.dir=sweep','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "tags" VALUES('version.python','3.11.7','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "tags" VALUES('version.hedgerow','0.1.0','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "tags" VALUES('version.pyomo','6.11.0','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "tags" VALUES('version.highspy','1.16.1','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "tags" VALUES('version.gurobipy','14.0.0','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "tags" VALUES('version.clarabel','0.11.1','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "tags" VALUES('version.scipy','1.17.1','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "tags" VALUES('version.pandas','3.1.2','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "tags" VALUES('sha256.shop.py','eb18949a24c9b94e693dc1c86326386b61b60ddc3f43e3bd81af16077af110e5','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "tags" VALUES('sha256.history.csv','2c8e29c39e7e89ceed64e024d264f84e5d1b6f318b29bb8a8d4b5ef865c54ceb','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "tags" VALUES('sha256.recent.csv','8b42ae92944d2a54a5c4bdae14ca2c5104a2e14132c447a306e3272f17214b98','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "tags" VALUES('mlflow.parentRunId','216ae176ed2e4465a467df3b4910fae5','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "tags" VALUES('hedgerow.lineage','3a4b123725304b8497ca285b6c98cd64','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "tags" VALUES('mlflow.runName','budget','e597f3cd25f543cc9effdd2d51a1cadf');
INSERT INTO "tags" VALUES('mlflow.source.name','hedgerow','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "tags" VALUES('hedgerow.id','42f5d7c9e8ec4ff6890234a632720eb1','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "tags" VALUES('status','optimal','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "tags" VALUES('folder','{folder}/sweep/1','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "tags" VALUES('overrides','problem=pyomo problem.uncertain=[demand] problem.samples=history.csv problem.test_samples=recent.csv problem.file=shop.py uncertainty=cutting_planes scalarizer=weighted_sum hydra/launcher=basic hydra.sweep.dir=sweep','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "tags" VALUES('version.python','3.11.7','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "tags" VALUES('version.hedgerow','0.1.0','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "tags" VALUES('version.pyomo','6.11.0','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "tags" VALUES('version.highspy','1.16.1','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "tags" VALUES('version.gurobipy','14.0.0','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "tags" VALUES('version.clarabel','0.11.1','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "tags" VALUES('version.scipy','1.17.1','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "tags" VALUES('version.pandas','3.1.2','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "tags" VALUES('sha256.shop.py','eb18949a24c9b94e693dc1c86326386b61b60ddc3f43e3bd81af16077af110e5','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "tags" VALUES('sha256.history.csv','2c8e29c39e7e89ceed64e024d264f84e5d1b6f318b29bb8a8d4b5ef865c54ceb','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "tags" VALUES('sha256.recent.csv','8b42ae92944d2a54a5c4bdae14ca2c5104a2e14132c447a306e3272f17214b98','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "tags" VALUES('mlflow.parentRunId','216ae176ed2e4465a467df3b4910fae5','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "tags" VALUES('hedgerow.lineage','3a4b123725304b8497ca285b6c98cd64','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "tags" VALUES('mlflow.runName','cutting_planes','658c82d2cc034dcdb21e7664758d058d');
INSERT INTO "tags" VALUES('mlflow.source.name','hedgerow','31e3c7327024475482f00beff8c6594c');
INSERT INTO "tags" VALUES('hedgerow.id','c816c114fb77446ab0bda482b1f413bf','31e3c7327024475482f00beff8c6594c');
INSERT INTO "tags" VALUES('status','optimal','31e3c7327024475482f00beff8c6594c');
INSERT INTO "tags" VALUES('folder','{folder}/rolling','31e3c7327024475482f00beff8c6594c');
INSERT INTO "tags" VALUES('overrides','problem=pyomo problem.uncertain=[demand] problem.samples=history.csv problem.test_samples=recent.csv problem.file=shop.py problem.timeline=[late] uncertainty=polyhedral rolling.enabled=true hydra.run.dir=rolling','31e3c7327024475482f00beff8c6594c');
INSERT INTO "tags" VALUES('version.python','3.11.7','31e3c7327024475482f00beff8c6594c');
INSERT INTO "tags" VALUES('version.hedgerow','0.1.0','31e3c7327024475482f00beff8c6594c');
INSERT INTO "tags" VALUES('version.pyomo','6.11.0','31e3c7327024475482f00beff8c6594c');
INSERT INTO "tags" VALUES('version.highspy','1.16.1','31e3c7327024475482f00beff8c6594c');
INSERT INTO "tags" VALUES('version.gurobipy','14.0.0','31e3c7327024475482f00beff8c6594c');
INSERT INTO "tags" VALUES('version.clarabel','0.11.1','31e3c7327024475482f00beff8c6594c');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','31e3c7327024475482f00beff8c6594c');
INSERT INTO "tags" VALUES('version.scipy','1.17.1','31e3c7327024475482f00beff8c6594c');
INSERT INTO "tags" VALUES('version.pandas','3.1.2','31e3c7327024475482f00beff8c6594c');
INSERT INTO "tags" VALUES('sha256.shop.py','eb18949a24c9b94e693dc1c86326386b61b60ddc3f43e3bd81af16077af110e5','31e3c7327024475482f00beff8c6594c');
INSERT INTO "tags" VALUES('sha256.history.csv','2c8e29c39e7e89ceed64e024d264f84e5d1b6f318b29bb8a8d4b5ef865c54ceb','31e3c7327024475482f00beff8c6594c');
INSERT INTO "tags" VALUES('sha256.recent.csv','8b42ae92944d2a54a5c4bdae14ca2c5104a2e14132c447a306e3272f17214b98','31e3c7327024475482f00beff8c6594c');
INSERT INTO "tags" VALUES('mlflow.runName','pyomo polyhedral','31e3c7327024475482f00beff8c6594c');
CREATE TABLE "trace_info" (
	request_id VARCHAR(50) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	timestamp_ms BIGINT NOT NULL, 
	execution_time_ms BIGINT, 
	status VARCHAR(50) NOT NULL, 
	client_request_id VARCHAR(50), 
	request_preview VARCHAR(1000), 
	response_preview VARCHAR(1000), 
	db_payload_generation INTEGER DEFAULT '0' NOT NULL, trace_name VARCHAR(4096), session_id VARCHAR(250), input_tokens BIGINT, output_tokens BIGINT, total_tokens BIGINT, cache_read_input_tokens BIGINT, cache_creation_input_tokens BIGINT, cache_creation_input_tokens_above_1hr BIGINT, input_cost FLOAT, output_cost FLOAT, total_cost FLOAT, 
	CONSTRAINT trace_info_pk PRIMARY KEY (request_id), 
	CONSTRAINT fk_trace_info_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE
);
CREATE TABLE trace_metrics (
	request_id VARCHAR(50) NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value FLOAT, 
	CONSTRAINT trace_metrics_pk PRIMARY KEY (request_id, "key"), 
	CONSTRAINT fk_trace_metrics_request_id FOREIGN KEY(request_id) REFERENCES trace_info (request_id) ON DELETE CASCADE
);
CREATE TABLE "trace_request_metadata" (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(8000), 
	request_id VARCHAR(50) NOT NULL, 
	CONSTRAINT trace_request_metadata_pk PRIMARY KEY ("key", request_id), 
	CONSTRAINT fk_trace_request_metadata_request_id FOREIGN KEY(request_id) REFERENCES trace_info (request_id) ON DELETE CASCADE
);
CREATE TABLE "trace_tags" (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(8000), 
	request_id VARCHAR(50) NOT NULL, 
	CONSTRAINT trace_tag_pk PRIMARY KEY ("key", request_id), 
	CONSTRAINT fk_trace_tags_request_id FOREIGN KEY(request_id) REFERENCES trace_info (request_id) ON DELETE CASCADE
);
CREATE TABLE webhook_events (
	webhook_id VARCHAR(256) NOT NULL, 
	entity VARCHAR(50) NOT NULL, 
	action VARCHAR(50) NOT NULL, 
	CONSTRAINT webhook_event_pk PRIMARY KEY (webhook_id, entity, action), 
	FOREIGN KEY(webhook_id) REFERENCES webhooks (webhook_id) ON DELETE cascade
);
CREATE TABLE "webhooks" (
	webhook_id VARCHAR(256) NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	description VARCHAR(1000), 
	url VARCHAR(500) NOT NULL, 
	status VARCHAR(20) DEFAULT 'ACTIVE' NOT NULL, 
	secret VARCHAR(1000), 
	creation_timestamp BIGINT, 
	last_updated_timestamp BIGINT, 
	deleted_timestamp BIGINT, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT webhook_pk PRIMARY KEY (webhook_id)
);
CREATE TABLE workspaces (
	name VARCHAR(63) NOT NULL, 
	description TEXT, 
	default_artifact_root TEXT, trace_archival_location TEXT, trace_archival_retention VARCHAR(32), 
	CONSTRAINT workspaces_pk PRIMARY KEY (name)
);
INSERT INTO "workspaces" VALUES('default','Default workspace for legacy resources',NULL,NULL,NULL);
CREATE INDEX index_metrics_run_uuid ON metrics (run_uuid);
CREATE INDEX index_latest_metrics_run_uuid ON latest_metrics (run_uuid);
CREATE INDEX index_inputs_destination_type_destination_id_source_type ON inputs (destination_type, destination_id, source_type);
CREATE INDEX index_inputs_input_uuid ON inputs (input_uuid);
CREATE INDEX index_params_run_uuid ON params (run_uuid);
CREATE INDEX index_trace_tags_request_id ON trace_tags (request_id);
CREATE INDEX index_trace_request_metadata_request_id ON trace_request_metadata (request_id);
CREATE INDEX index_tags_run_uuid ON tags (run_uuid);
CREATE INDEX index_datasets_experiment_id_dataset_source_type ON datasets (experiment_id, dataset_source_type);
CREATE INDEX index_datasets_dataset_uuid ON datasets (dataset_uuid);
CREATE INDEX index_logged_model_metrics_model_id ON logged_model_metrics (model_id);
CREATE INDEX index_entity_associations_association_id ON entity_associations (association_id);
CREATE INDEX index_entity_associations_reverse_lookup ON entity_associations (destination_type, destination_id, source_type, source_id);
CREATE INDEX idx_webhook_events_entity ON webhook_events (entity);
CREATE INDEX idx_webhook_events_action ON webhook_events (action);
CREATE INDEX idx_webhook_events_entity_action ON webhook_events (entity, action);
CREATE UNIQUE INDEX index_scorers_experiment_id_scorer_name ON scorers (experiment_id, scorer_name);
CREATE INDEX index_scorer_versions_scorer_id ON scorer_versions (scorer_id);
CREATE INDEX index_evaluation_dataset_tags_dataset_id ON evaluation_dataset_tags (dataset_id);
CREATE INDEX index_evaluation_dataset_records_dataset_id ON evaluation_dataset_records (dataset_id);
CREATE INDEX index_endpoint_model_mappings_endpoint_id ON endpoint_model_mappings (endpoint_id);
CREATE INDEX index_endpoint_model_mappings_model_definition_id ON endpoint_model_mappings (model_definition_id);
CREATE INDEX index_endpoint_tags_endpoint_id ON endpoint_tags (endpoint_id);
CREATE INDEX index_trace_metrics_request_id ON trace_metrics (request_id);
CREATE UNIQUE INDEX unique_endpoint_model_linkage_mapping ON endpoint_model_mappings (endpoint_id, model_definition_id, linkage_type);
CREATE INDEX index_span_metrics_trace_id_span_id ON span_metrics (trace_id, span_id);
CREATE INDEX index_evaluation_datasets_name ON evaluation_datasets (name);
CREATE INDEX index_evaluation_datasets_created_time ON evaluation_datasets (created_time);
CREATE INDEX idx_webhooks_status ON webhooks (status);
CREATE INDEX idx_webhooks_name ON webhooks (name);
CREATE INDEX index_model_definitions_provider ON model_definitions (provider);
CREATE INDEX index_model_definitions_secret_id ON model_definitions (secret_id);
CREATE INDEX index_jobs_name_status_creation_time ON jobs (job_name, workspace, status, creation_time);
CREATE INDEX idx_experiments_workspace ON experiments (workspace);
CREATE INDEX idx_registered_models_workspace ON registered_models (workspace);
CREATE INDEX idx_experiments_workspace_creation_time ON experiments (workspace, creation_time);
CREATE INDEX idx_evaluation_datasets_workspace ON evaluation_datasets (workspace);
CREATE INDEX idx_webhooks_workspace ON webhooks (workspace);
CREATE INDEX idx_secrets_workspace ON secrets (workspace);
CREATE INDEX idx_endpoints_workspace ON endpoints (workspace);
CREATE INDEX idx_model_definitions_workspace ON model_definitions (workspace);
CREATE INDEX idx_budget_policies_workspace ON budget_policies (workspace);
CREATE INDEX index_issues_experiment_id ON issues (experiment_id);
CREATE INDEX index_issues_source_run_id ON issues (source_run_id);
CREATE INDEX index_issues_status ON issues (status);
CREATE INDEX index_metrics_run_uuid_key_step ON metrics (run_uuid, "key", step);
CREATE INDEX idx_guardrails_workspace ON guardrails (workspace);
CREATE INDEX idx_guardrails_scorer ON guardrails (scorer_id, scorer_version);
CREATE INDEX idx_guardrail_configs_endpoint_id ON guardrail_configs (endpoint_id);
CREATE INDEX idx_guardrail_configs_guardrail_id ON guardrail_configs (guardrail_id);
CREATE INDEX idx_model_version_tags_workspace_name_version ON model_version_tags (workspace, name, version);
CREATE INDEX idx_registered_model_tags_workspace_name ON registered_model_tags (workspace, name);
CREATE INDEX index_label_schemas_experiment_id ON label_schemas (experiment_id);
CREATE INDEX index_review_queues_experiment_id ON review_queues (experiment_id);
CREATE INDEX index_review_queue_users_user_id ON review_queue_users (user_id);
CREATE INDEX index_review_queue_items_queue_id_status ON review_queue_items (queue_id, status);
CREATE INDEX index_review_queue_items_item_id ON review_queue_items (item_id);
CREATE INDEX index_review_queue_label_schemas_schema_id ON review_queue_label_schemas (schema_id);
CREATE INDEX idx_mcp_server_versions_latest ON mcp_server_versions (workspace, name, status, version_major DESC, version_minor DESC, version_patch DESC);
CREATE INDEX ix_mcp_access_endpoints_server_name ON mcp_access_endpoints (workspace, server_name);
CREATE INDEX ix_mcp_access_endpoints_version ON mcp_access_endpoints (workspace, server_name, server_version);
CREATE INDEX ix_mcp_access_endpoints_alias ON mcp_access_endpoints (workspace, server_name, server_alias);
CREATE INDEX idx_budget_policies_target_value ON budget_policies (target_value);
CREATE INDEX index_trace_info_experiment_id_timestamp_ms ON trace_info (experiment_id, timestamp_ms);
CREATE INDEX index_trace_info_timestamp_ms_request_id ON trace_info (timestamp_ms, request_id);
CREATE INDEX index_assessments_assessment_type ON assessments (assessment_type);
CREATE INDEX index_assessments_trace_id_created_timestamp ON assessments (trace_id, created_timestamp);
CREATE INDEX index_assessments_last_updated_timestamp ON assessments (last_updated_timestamp);
CREATE INDEX index_assessments_run_id_created_timestamp ON assessments (run_id, created_timestamp);
CREATE INDEX index_spans_experiment_id_duration ON spans (experiment_id, duration_ns);
CREATE INDEX index_spans_experiment_id_type_status ON spans (experiment_id, type, status);
CREATE INDEX index_spans_experiment_id_status_type ON spans (experiment_id, status, type);
CREATE INDEX index_spans_experiment_id_start_time ON spans (experiment_id, start_time_unix_nano);
CREATE INDEX index_trace_info_experiment_id_session_id ON trace_info (experiment_id, session_id);
CREATE INDEX idx_trace_rollups_lookup ON sql_trace_metric_daily_rollups (experiment_id, rollup_day, metric_name, grouping_set, trace_status);
CREATE INDEX idx_span_cost_rollups_lookup ON sql_span_cost_daily_rollups (experiment_id, rollup_day, metric_name, grouping_set, model_name, model_provider);
CREATE INDEX idx_assessment_rollups_lookup ON sql_assessment_daily_rollups (experiment_id, rollup_day, metric_name, grouping_set);
CREATE INDEX idx_spans_cost_trace_time_cover ON spans (trace_id, start_time_unix_nano);
CREATE INDEX idx_spans_cost_exp_time_cover ON spans (experiment_id, start_time_unix_nano);
CREATE INDEX idx_assessments_exp_trace_ts ON assessments (experiment_id, trace_timestamp_ms);
CREATE INDEX idx_assessments_exp_trace_ts_name ON assessments (experiment_id, trace_timestamp_ms, name);
CREATE INDEX idx_assessments_exp_name_valid ON assessments (experiment_id, name, valid);
CREATE INDEX index_job_locks_job_id ON job_locks (job_id);
CREATE INDEX index_jobs_status_lease_expires_at ON jobs (status, lease_expires_at);
CREATE INDEX ix_skill_versions_latest_lookup ON skill_versions (workspace, organization, name, status, version);
CREATE INDEX ix_skill_versions_digest ON skill_versions (workspace, organization, name, digest);
CREATE INDEX index_issues_experiment_last_seen ON issues (experiment_id, last_seen_timestamp);
CREATE INDEX index_issues_experiment_updated ON issues (experiment_id, last_updated_timestamp);
CREATE INDEX index_issue_categories_hash ON issue_categories (category_hash);
CREATE TRIGGER prevent_secrets_aad_mutation
BEFORE UPDATE ON secrets
FOR EACH ROW
WHEN OLD.secret_id != NEW.secret_id OR OLD.secret_name != NEW.secret_name
BEGIN
    SELECT RAISE(ABORT, 'secret_id and secret_name are immutable (used as AAD in encryption)');
END;
COMMIT;
